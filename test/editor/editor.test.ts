import {
  chmodSync,
  lstatSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ACTIONS } from '../../src/actions/index.ts';
import { loadConfig } from '../../src/config/load.ts';
import { Editor } from '../../src/editor/editor.ts';
import { Barred, Outdated } from '../../src/editor/errors.ts';
import { formOf } from '../../src/editor/form.ts';
import { PRESETS } from '../../src/config/presets.ts';
import { presetNamed } from '../../src/editor/presets.ts';
import { proposeRule } from '../../src/editor/propose.ts';
import { CONDITIONS } from '../../src/rules/conditions/index.ts';
import { readTree, scratch, type Tree } from '../support/tree.ts';

const inboxWith = (rules: string, into = 'out') =>
  `state: state\ninboxes:\n  - path: in\n    into: ${into}\n    rules: ${rules}\n`;

/** An editor on real files. */
function editing(tree: Tree, file = 'intray.yaml') {
  const root = scratch({ 'in/': '', 'out/': '', 'state/': '', [file]: inboxWith('rules.yaml'), ...tree });
  const path = (name: string) => join(root, name);
  const engine = { config: loadConfig(path(file)), setPaused: vi.fn() };
  const editor = new Editor(engine, async () => (engine.config = loadConfig(path(file))));
  const names = () => engine.config.inboxes.map(({ rules }) => rules.map(({ name }) => name).join());
  const save = (rule: object, more = {}) => editor.save({ inbox: 'in', rule, ...more });
  return {
    root,
    path,
    engine,
    editor,
    names,
    save,
    text: (name = 'rules.yaml') => readFileSync(path(name), 'utf8'),
  };
}

const rule = (name: string, then: unknown = { move: 'X' }) => ({ name, then });

test('rules are added, changed, moved and removed in the file that holds them, and a save is taken back', async () => {
  const first = '# Mine\n\n- {name: a,   then: trash} # short\n';
  const { editor, names, save, text, root } = editing({ 'rules.yaml': first });
  await save(rule('c'));
  await save(rule('b'), { before: 'c' });
  await save(rule('d', { move: 'Y' }), { replace: 'c' });
  await editor.move({ inbox: 'in', name: 'd' }, -1);
  expect(names()).toEqual(['a,d,b']);
  await expect(editor.move({ inbox: 'in', name: 'a' }, -1)).rejects.toThrow(/first of its list/);
  await editor.remove({ inbox: 'in', name: 'b' });
  expect(text()).toBe(`${first}- name: d\n  then:\n    move: Y\n`);
  await editor.restore();
  expect(names()).toEqual(['a,d,b']);
  for (const name of 'adb') await editor.remove({ inbox: 'in', name });
  await save(rule('e'));
  expect(names()).toEqual(['e']);
  expect(Object.keys(readTree(root)).sort()).toEqual([
    'in/',
    'intray.yaml',
    'out/',
    'rules.yaml',
    'state/last-save.json',
  ]);
});

test.for([
  ['JSON', '{"inboxes":[{"path":"in","rules":[{"name":"a","then":"trash"}]}],"state":"state"}'],
  ['one rule without a list', inboxWith('\n      name: a\n      then: trash')],
  ['a wrapped file', inboxWith('[wrapped.yaml]')],
  ['a glob', inboxWith('wrap*.yaml')],
])('a rule is appended to %s', async ([, config]) => {
  const { save, names } = editing({
    'intray.yaml': config,
    'wrapped.yaml': 'rules:\n- name: a\n  then: trash',
  });
  await save(rule('b'));
  expect(names()).toEqual(['a,b']);
});

test('an appended rule stays out of a file that another inbox uses too', async () => {
  const config = `${inboxWith('rules.yaml')}  - { path: other, rules: rules.yaml }\n`;
  const { save, names } = editing({ 'intray.yaml': config, 'rules.yaml': '- { name: a, then: trash }' });
  await save(rule('b'));
  expect(names()).toEqual(['a,b', 'a']);
});

test.for(['utf8', 'utf16le'] as const)(
  'a file in %s keeps its mark, line ends, mode and link',
  async (encoding) => {
    const before = '\ufeff# é\r\n- name: a\n  then: trash\r\n';
    const { save, path } = editing({ 'rules.yaml': Buffer.from(before, encoding) });
    renameSync(path('rules.yaml'), path('real.yaml'));
    symlinkSync('real.yaml', path('rules.yaml'));
    chmodSync(path('real.yaml'), 0o640);
    await save(rule('ü', 'leave'));
    expect(readFileSync(path('real.yaml'), encoding)).toBe(`${before}- name: ü\r\n  then: leave\r\n`);
    expect([
      lstatSync(path('rules.yaml')).isSymbolicLink(),
      statSync(path('real.yaml')).mode & 0o777,
    ]).toEqual([true, 0o640]);
  },
);

test('nothing is written if the rule does not load, or the file has changed meanwhile', async () => {
  const { editor, save, path, text } = editing({ 'rules.yaml': '- { name: a, then: trash }\n' });
  await save(rule('b'));
  const { version } = editor.written();
  await expect(save({ when: { extention: 'pdf' }, then: 'trash' })).rejects.toThrow(
    /Did you mean "extension"/,
  );
  await expect(save(rule('a'))).rejects.toThrow(/already/);
  // The checks of a save give way to other work, and so to this write.
  const racing = save(rule('c', { move: 'X/Y' }));
  const mine = `${text()}# mine\n`;
  writeFileSync(path('rules.yaml'), mine);
  await expect(racing).rejects.toThrow(Outdated);
  await expect(save(rule('c'), { version })).rejects.toThrow(Outdated);
  await expect(editor.restore()).rejects.toThrow(Outdated);
  expect(text()).toBe(mine);
});

test('run, webhook and delete cannot be added, changed or seen, and above a delete rules can only be added', async () => {
  const rules = `- { name: keep, when: { extension: pdf }, then: leave }
- { name: purge, when: { extension: tmp }, then: delete }
- { name: tell, then: { webhook: 'http://hook.invalid/SECRET' }, continue: true }
- { name: last, then: trash } # or webhook: SECRET
`;
  const { editor, save, names, text } = editing({ 'rules.yaml': rules });
  expect(JSON.stringify(editor.written())).not.toContain('SECRET');
  const barred = [
    ...['delete', ['checksum', { delete: null }], { run: ['true'] }, [{ webhook: 'no URL' }]].map(
      (then) => () => save(rule('x', then)),
    ),
    ...['keep', 'purge', 'tell'].flatMap((name) => [
      () => save(rule(name), { replace: name }),
      () => editor.remove({ inbox: 'in', name }),
      () => editor.move({ inbox: 'in', name }, 1),
    ]),
  ];
  for (const attempt of barred) await expect(attempt(), String(attempt)).rejects.toThrow(Barred);
  expect(text()).toBe(rules);
  await editor.move({ inbox: 'in', name: 'last' }, -1);
  await save(rule('new'), { before: 'keep' });
  await expect(editor.restore()).rejects.toThrow(/can only be added/);
  expect(names()).toEqual(['new,keep,purge,last,tell']);
});

test('a destination stays below into, and out of hidden folders, the configuration, the state and links', async () => {
  const config = 'state: ../A/state\ninboxes: { path: ../../in, into: .., rules: [] }';
  const { save, path, root } = editing(
    { 'out/conf/intray.yaml': config, 'out/A/state/': '', 'out/B/': '' },
    'out/conf/intray.yaml',
  );
  symlinkSync(path('in'), path('out/B/link'));
  symlinkSync(path('nowhere'), path('out/B/2026'));
  const ways = [
    ...[
      '..',
      'B/../../x',
      root,
      '~/x',
      '.ssh',
      'B/.git/x',
      'conf',
      'CONF/rules',
      'A/state/x',
      'B/link',
      'B/link/x',
      'B/2026',
    ],
    ...[
      '{{ ext }}',
      'A/{{ stem }}',
      'B/{{ stem }}',
      "B/{{ date | date: '%Y' }}",
      'B/{{ dir }}/x',
      'B/li{{ ext }}',
    ],
    ...[
      'C/.{{ ext }}',
      'C/{{ ext }}.ssh',
      'C/{{ ext }}/.ssh',
      "C/{{ '.ssh' }}",
      "C/{{ ext | default: '.ssh' }}",
    ],
    ...[
      "C/{{ now | date: 'a/.ssh' }}",
      "C/{{ name | replace: 'a', '' }}",
      'C/{{ name | slice: 1, 5 }}',
      'C/{{ name | slice: 1, 9 }}',
      'C/{% if ext %}.x{% endif %}',
    ],
    ...[
      "C/{{ ext | prepend: '\\u002e' }}",
      'C/{{- ext }}.x',
      "C/{{ name | append: '/.x' }}",
      'C/{{ name | slugify }}.x',
    ],
  ];
  for (const to of ways) await expect(save({ then: { move: to } }), to).rejects.toThrow(Barred);
  for (const then of [
    { copy: '..' },
    { compress: { to: '..' } },
    { link: '..' },
    { extract: '.' },
    { rename: '.profile' },
  ])
    await expect(save({ then }), JSON.stringify(then)).rejects.toThrow(Barred);
  for (const to of ['${HOME}', 'C/{{ ext }}/${HOME}'])
    await expect(save({ then: { move: to } })).rejects.toThrow(/not expanded/);

  const fine = [
    '.',
    path('out/C'),
    'A',
    '{{ category }}',
    "{{ date | date: '%Y/%m' }}/{{ dir }}",
    "C/{{ exif.date | date: '%Y/%B' | default: 'None' }}",
  ];
  for (const to of fine)
    await save({
      then: { move: { to, as: "{{ date }} {{ stem | slice: 0, 40 | replace: ' ', '_' }}.{{ ext }}" } },
    });
});

test('a rule keeps the destination that its owner gave it, but gets no new one outside', async () => {
  const then = { move: '${HOME}/Elsewhere' };
  const { save, text } = editing({ 'rules.yaml': `- name: a\n  then: { move: '${then.move}' }\n` });
  await save({ name: 'a', when: { extension: 'pdf' }, then }, { replace: 'a' });
  expect(text()).toBe(`- name: a\n  when:\n    extension: pdf\n  then: { move: '${then.move}' }\n`);
  await expect(save(rule('a', { move: '~/Other' }), { replace: 'a' })).rejects.toThrow(Barred);
  await expect(save(rule('b', then))).rejects.toThrow(/not expanded/);
});

test('an inbox is added from each preset, paused, and never in a barred folder', async () => {
  const { editor, path, engine, root } = editing({ 'rules.yaml': '[]' });
  symlinkSync(path('out'), path('link'));
  for (const folder of [root, path('state/x'), path('.hidden/x'), path('link/x')]) {
    await expect(editor.addInbox({ path: folder }), folder).rejects.toThrow(Barred);
    await expect(editor.addInbox({ path: path('new'), into: folder }), folder).rejects.toThrow(Barred);
  }
  await expect(editor.addInbox({ path: path('in') })).rejects.toThrow(/an inbox twice/);
  await expect(editor.addInbox({ path: 'relative' })).rejects.toThrow(/in full/);
  expect(engine.setPaused).not.toHaveBeenCalled();
  for (const { name, summary } of PRESETS.map(presetNamed)) {
    expect(summary).toMatch(/^[A-Z].{20,}\.$/);
    await editor.addInbox({ path: path(name), into: path(`${name} filed`), preset: name });
    expect(engine.setPaused).toHaveBeenLastCalledWith(path(name), true);
    expect(engine.config.inboxes.at(-1).rules).not.toEqual([]);
  }
});

test("a preset has the desktop's folders, and no OCR without Tesseract", () => {
  const home = scratch({ '.config/user-dirs.dirs': 'XDG_DOCUMENTS_DIR="$HOME/Akten"' });
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [name, value] of Object.entries({ HOME: home, XDG_CONFIG_HOME: '', PATH: home }))
    vi.stubEnv(name, value);
  const { inbox, lacking, configWith } = presetNamed('documents');
  expect(inbox).toMatchObject({ path: '~/Akten/Scans', into: '~/Akten/Filed' });
  expect(lacking.join()).toContain('apt install tesseract-ocr');
  expect(configWith(inbox)).toMatch(/^ {4}# ocr: true.*name: filed before/ms);
});

test('the form has every condition and every action that is not barred, each with a field', () => {
  const { conditions, actions, keys } = formOf(editing({ 'rules.yaml': '[]' }).engine.config);
  expect(Object.keys(conditions)).toEqual(CONDITIONS.map(({ key }) => key));
  expect(
    ACTIONS.map(({ key }) => key)
      .filter((key) => !(key in actions))
      .sort(),
  ).toEqual(['delete', 'run', 'webhook']);
  expect(
    Object.entries({ ...conditions, ...keys }).filter(
      ([, shape]) => !(shape.text ?? shape.fields ?? shape.isNested),
    ),
  ).toEqual([]);
  expect(actions.move.fields.on_conflict.text.choices).toContain('skip');
  expect(conditions.any).toMatchObject({ isNested: true, isMany: true });
});

test.for<[string[], object]>([
  [['Scan Invoice_01.PDF', 'acmeInvoice.tif'], { extension: ['pdf', 'tif'], keyword: 'invoice' }],
  [['one.csv', 'two.csv'], { extension: ['csv'] }],
  [['1*', '2'], { name: ['1?', '2'] }],
])('the rule proposed for %j has what they share', ([names, when]) => {
  expect(proposeRule({ rules: [] }, names, 'Here')).toMatchObject({ when, then: [{ move: 'Here' }] });
});
