import type { VNode } from 'preact';
import { useId } from 'preact/hooks';
import { type Data, type Fields, isFields, listOf } from '../../../../editor/data.ts';
import type { Form, Shape } from '../../../../editor/form.ts';
import { capitalised } from '../../wording.ts';
import { Add, Select, Tool } from './inputs.tsx';

interface Props<T> {
  form: Form;
  value: T;
  onChange: (value: T) => void;
}

type ValueProps = Props<Data> & { label: string; shape: Shape };

/** Knows no condition or action by name: `form` says which there are, and what each takes. */
export function RuleForm({ form, value, onChange }: Props<Fields>): VNode {
  const { name = {}, ...others } = form.keys;
  // A new key goes where one would write it. In the file, the keys that are there keep their order.
  const set = (key: string, data: Data): void =>
    onChange(
      withField(
        key === 'name'
          ? { name: '', ...value }
          : { ...('name' in value && { name: '' }), when: '', ...value },
        key,
        data,
      ),
    );
  const when = isFields(value.when) ? value.when : {};
  return (
    <>
      <Labelled
        form={form}
        label="name"
        shape={name}
        value={value.name ?? ''}
        onChange={(data) => set('name', data)}
      />
      <fieldset>
        <legend>When {Object.keys(when).length === 0 ? 'any file arrives' : 'all of these hold'}</legend>
        <Conditions
          form={form}
          value={when}
          onChange={(data) => set('when', Object.keys(data).length > 0 ? data : '')}
        />
      </fieldset>
      <fieldset>
        <legend>Then</legend>
        <Actions form={form} value={value.then ?? []} onChange={(then) => onChange({ ...value, then })} />
      </fieldset>
      <Options form={form} shapes={others} value={value} onChange={onChange} />
    </>
  );
}

function Conditions({ form, value, onChange }: Props<Fields>): VNode {
  const entries = Object.entries(value);
  const free = Object.keys(form.conditions).filter((key) => !(key in value));
  const blank = (key = ''): [string, Data] => {
    const { isNested, isMany, fields } = form.conditions[key] ?? {};
    return [key, isNested ? [{}] : fields && !isMany ? {} : ''];
  };
  const update = (changed: [string, Data][]): void => onChange(Object.fromEntries(changed));
  return (
    <>
      {entries.map(([key, data], index) => (
        <Row
          key={index}
          kind="condition"
          name={key}
          names={Object.keys(form.conditions).filter((other) => other === key || free.includes(other))}
          onName={(other) => update(entries.with(index, blank(other)))}
          onRemove={() => update(entries.toSpliced(index, 1))}
          field={{
            form,
            label: key,
            shape: form.conditions[key] ?? {},
            value: data,
            onChange: (changed) => update(entries.with(index, [key, changed])),
          }}
        />
      ))}
      <Add onClick={() => update([...entries, blank(free[0])])}>Add a condition</Add>
    </>
  );
}

function Actions({ form, value, onChange }: Props<Data>): VNode {
  const actions = listOf(value);
  const blank = (key = ''): Data => {
    const { text, fields } = form.actions[key] ?? {};
    return text || fields ? { [key]: text ? '' : {} } : key;
  };
  const update = (changed: Data[]): void => onChange(fromList(changed, value));
  return (
    <>
      {actions.map((action, index) => {
        const [key, data] = (isFields(action) ? Object.entries(action)[0] : undefined) ?? [
          typeof action === 'string' ? action : '',
          null,
        ];
        return (
          <Row
            key={index}
            kind="action"
            name={key}
            names={Object.keys(form.actions)}
            onName={(other) => update(actions.with(index, blank(other)))}
            onRemove={() => update(actions.toSpliced(index, 1))}
            onRaise={
              index > 0
                ? () => update(actions.toSpliced(index - 1, 2, action, actions[index - 1] ?? null))
                : undefined
            }
            field={{
              form,
              label: key,
              shape: form.actions[key] ?? {},
              value: data,
              onChange: (changed) => update(actions.with(index, { [key]: changed })),
            }}
          />
        );
      })}
      <Add onClick={() => update([...actions, blank(Object.keys(form.actions)[0])])}>Add an action</Add>
    </>
  );
}

interface RowProps {
  kind: string;
  name: string;
  names: string[];
  field: ValueProps;
  onName: (name: string) => void;
  onRemove: () => void;
  onRaise?: () => void;
}

function Row({ kind, name, names, field, onName, onRemove, onRaise }: RowProps): VNode {
  return (
    <div class="part">
      <Select label={capitalised(kind)} choices={names} value={name} onChange={onName} />
      <p class="muted">{field.shape.summary}</p>
      <span>
        {onRaise && <Tool icon="up" label={`Do ${name} earlier`} onClick={onRaise} />}
        <Tool icon="cross" label={`Remove the ${kind} ${name}`} onClick={onRemove} />
      </span>
      <div class="value">
        <Value {...field} />
      </div>
    </div>
  );
}

function Value({ form, label, shape, value, onChange }: ValueProps): VNode | null {
  const id = useId();
  const { text, fields, isMany, isNested } = shape;
  const items: Data[] = listOf(value).length > 0 ? listOf(value) : [isNested ? {} : ''];
  const update = (changed: Data[]): void => onChange(fromList(changed, value));
  if (
    fields &&
    (isFields(value) || !text) &&
    Object.keys(isFields(value) ? value : {}).every((key) => key in fields)
  )
    return <Options form={form} shapes={fields} value={isFields(value) ? value : {}} onChange={onChange} />;
  if (!text && !isNested && !fields && !shape.isFree) return null;
  if (!(isNested ? items.every(isFields) : text && items.every((item) => typeof item === 'string')))
    return <p class="muted">The form cannot show this value. Edit it as YAML.</p>;

  const choices = text?.choices ?? (text?.examples?.join() === 'true,false' ? text.examples : undefined);
  const [main = ''] = Object.keys(fields ?? {});
  return (
    <>
      {items.map((item, index) => {
        const name = index === 0 ? label : `${label} ${index + 1}`;
        const set = (changed: Data): void => update(items.with(index, changed));
        return (
          <div key={index} class={isNested ? 'item nested' : 'item'}>
            {isFields(item) ? (
              <div>
                <Conditions form={form} value={item} onChange={set} />
              </div>
            ) : choices ? (
              <Select label={name} choices={['', ...choices]} value={item as string} onChange={set} />
            ) : (
              <input
                aria-label={name}
                list={id}
                value={item as string}
                spellcheck={false}
                autocapitalize="off"
                onInput={(event) => set(event.currentTarget.value)}
              />
            )}
            {items.length > 1 && (
              <Tool icon="cross" label={`Remove ${name}`} onClick={() => update(items.toSpliced(index, 1))} />
            )}
          </div>
        );
      })}
      {isMany && isNested && <Add onClick={() => onChange([...items, {}])}>Add to “{label}”</Add>}
      {isMany && !isNested && (
        <Tool icon="plus" label={`Add to ${label}`} onClick={() => onChange([...items, ''])} />
      )}
      {fields && (
        <button
          class="quiet"
          aria-label={`Options of ${label}`}
          onClick={() => onChange(withField({}, main, value ?? ''))}
        >
          Options
        </button>
      )}
      <datalist id={id}>
        {text?.examples?.map((example) => (
          <option key={example} value={example} />
        ))}
      </datalist>
    </>
  );
}

function Options({
  form,
  shapes,
  value,
  onChange,
}: Props<Fields> & { shapes: Record<string, Shape> }): VNode {
  return (
    <div class="options">
      {Object.entries(shapes).map(([key, shape]) => (
        <Labelled
          key={key}
          form={form}
          label={key}
          shape={shape}
          value={value[key] ?? ''}
          onChange={(data) => onChange(withField(value, key, data))}
        />
      ))}
    </div>
  );
}

function Labelled(props: ValueProps): VNode {
  return (
    <div class="field">
      <b>{props.label}</b>
      <div class="value">
        <Value {...props} />
      </div>
      {props.shape.summary && <small class="muted">{props.shape.summary}</small>}
    </div>
  );
}

/** An empty value takes the key away. */
function withField(fields: Fields, key: string, data: Data): Fields {
  return Object.fromEntries(
    Object.entries({ ...fields, [key]: data }).filter(([at]) => at !== key || data !== ''),
  );
}

/** A value that was written without a list stays so, while it is alone. */
function fromList(items: Data[], was: Data): Data {
  return items.length === 1 && !Array.isArray(was) ? (items[0] ?? null) : items;
}
