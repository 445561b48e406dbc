import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { type Fields, isFields } from '../../../../editor/data.ts';
import type { Written } from '../../../../editor/editor.ts';
import type { Form } from '../../../../editor/form.ts';
import { printable } from '../../../../text/printable.ts';
import { useDaemon } from '../../connection.ts';
import { useFetched } from '../../fetched.ts';
import { Banner } from '../../parts/banner.tsx';
import { Choice } from '../../parts/choice.tsx';
import { Command } from '../../parts/command.tsx';
import { EditingOff } from '../../parts/editing-off.tsx';
import type { Notice } from '../../parts/notices.tsx';
import { get, post, RequestError } from '../../request.ts';
import { linkTo, type Parameters } from '../../route.ts';
import { capitalised, shorten } from '../../wording.ts';
import { RuleForm } from './form.tsx';
import { DraftPreview } from './preview.tsx';

const MODES = [
  [false, 'Form'],
  [true, 'YAML'],
] as const;

/** `name` is the rule to change. Without it the rule is new, and `rule` is what was proposed, if anything. */
export function Editor({ parameters: { inbox = '', name, rule } }: { parameters: Parameters }): VNode {
  const { mayEdit, home } = useDaemon().about;
  const [reads, setReads] = useState(0);
  // Not live: a save must be refused if the files have changed since they were read.
  const { value, error } = useFetched(
    [reads],
    async (signal) =>
      mayEdit ? Promise.all([get('rules/form', {}, signal), get('rules/written', {}, signal)]) : undefined,
    { isLive: false },
  );
  const [form, written] = value ?? [];
  const rules = written?.inboxes.find((each) => each.name === inbox)?.rules ?? [];
  const start = name === undefined ? proposed(rule) : rules.find((each) => each.name === name)?.rule;
  return (
    <>
      <h1>{name === undefined ? `A new rule for ${printable(inbox)}` : `Edit “${printable(name)}”`}</h1>
      {!mayEdit && <EditingOff to="write rules" />}
      {error && <Banner title={capitalised(shorten(error, home))} />}
      {written && !start && <Banner title="There is no such rule that the page may edit" />}
      {form && written && start && (
        <Draft
          key={[inbox, name, rule].join()}
          {...{ inbox, form, rules, start }}
          replace={name}
          version={written.version}
          onOutdated={() => setReads(reads + 1)}
        />
      )}
    </>
  );
}

interface DraftProps {
  inbox: string;
  form: Form;
  rules: Written['inboxes'][number]['rules'];
  start: Fields;
  replace?: string;
  version: string;
  onOutdated: () => void;
}

function Draft({ inbox, form, rules, start, replace, version, onOutdated }: DraftProps): VNode {
  const [rule, setRule] = useState(start);
  // Below a rule that takes every file, a new one would never be tried.
  const [before, setBefore] = useState(rules.find(({ takesAll }) => takesAll)?.name ?? '');
  const [yaml, setYaml] = useState<{ text: string; error?: string }>();
  const [trouble, setTrouble] = useState<{ message: string; version: string }>();
  const typed = useRef({ text: '', rule: Promise.resolve(start) });
  const draft = { inbox, rule, replace, before: replace === undefined && before ? before : undefined };

  const type = (text: string): void => {
    const reading = post('rules/convert', { yaml: text }).then((answer) => answer.rule);
    typed.current = { text, rule: reading };
    setYaml({ text, error: yaml?.error });
    const settle = (error?: string): boolean =>
      typed.current.text === text && (setYaml({ text, error }), true);
    reading.then(
      (read) => settle() && setRule(read),
      (error: unknown) => settle((error as Error).message),
    );
  };
  const showYaml = async (): Promise<void> => {
    const { yaml: text } = await post('rules/convert', { rule });
    typed.current = { text, rule: Promise.resolve(rule) };
    setYaml({ text });
  };
  const save = async (): Promise<Notice | undefined> => {
    try {
      const saved = await post('rules/save', {
        ...draft,
        rule: yaml ? await typed.current.rule : rule,
        version,
      });
      location.assign(linkTo('rules', { inbox }));
      return { title: `“${saved.name}” is saved in ${saved.file}` };
    } catch (error) {
      if (!(error instanceof RequestError) || error.status !== 409) throw error;
      setTrouble({ message: error.message, version });
    }
  };
  return (
    <div class="editor">
      <section class="card draft" aria-label="The rule">
        <Choice<boolean>
          label="Edit as"
          options={MODES}
          value={yaml !== undefined}
          onChange={(isYaml) => (isYaml ? void showYaml().catch(() => undefined) : setYaml(undefined))}
        />
        {yaml ? (
          <textarea
            aria-label="The rule as YAML"
            rows={14}
            spellcheck={false}
            autocapitalize="off"
            value={yaml.text}
            onInput={(event) => type(event.currentTarget.value)}
          />
        ) : (
          <RuleForm form={form} value={rule} onChange={setRule} />
        )}
        {replace === undefined && rules.length > 0 && (
          <label class="field">
            <b>Its place</b>
            <select value={before} onChange={(event) => setBefore(event.currentTarget.value)}>
              {rules.map(({ name }) => (
                <option key={name} value={name}>
                  before “{printable(name)}”
                </option>
              ))}
              <option value="">after all the others</option>
            </select>
          </label>
        )}
        {trouble?.version === version && (
          <Banner title={capitalised(trouble.message)}>
            <button onClick={onOutdated}>Read the files again, and keep my draft</button>
          </Banner>
        )}
        <div class="buttons">
          <a class="button" href={linkTo('rules', { inbox })}>
            Cancel
          </a>
          <Command icon="check" look="primary" run={save}>
            Save
          </Command>
        </div>
      </section>
      <DraftPreview draft={draft} error={yaml?.error} />
    </div>
  );
}

function proposed(json = ''): Fields {
  try {
    const rule: unknown = JSON.parse(json);
    if (isFields(rule)) return rule;
  } catch {
    // Nothing was proposed.
  }
  return { when: { extension: '' }, then: [{ move: '' }] };
}
