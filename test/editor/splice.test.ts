import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { SourceDocument } from '../../src/config/document.ts';
import { splice } from '../../src/editor/splice.ts';

const read = (text: string) => new SourceDocument('a.yaml', text).data;

function edited(text: string, edit: (data) => unknown) {
  const data = read(text);
  edit(data);
  return splice('a.yaml', text, read(text), data);
}

const HEAD = '# My rules\n\n';
const BILLS = `# Bills first
-   name: "bills"   # quoted
    when: {extension: [ pdf,PDF ],  keyword: 'invoice'}
    then:
    - move: >-
        Bills
      # - checksum`;
const REST = '# All else\n-   then: {move: Rest}';
const FILE = `${HEAD}${BILLS}\n\n${REST}\n# The end\n`;
const NEW = { name: 'new', when: { extension: ['a', '7'] }, then: [{ move: '{{ ext }}' }] };
const NEW_TEXT = "- name: new\n  when:\n    extension: [a, 7]\n  then:\n    - move: '{{ ext }}'";

test.for<[string, (rules) => unknown, string]>([
  ['a value', ([rule]) => (rule.name = 'a: b'), FILE.replace('"bills"', "'a: b'")],
  ['an item in brackets', ([rule]) => rule.when.extension.push('tif'), FILE.replace('PDF', 'PDF, tif')],
  ['a key in braces', ([rule]) => delete rule.when.extension, FILE.replace('extension: [ pdf,PDF ],  ', '')],
  ['a folded value', ([rule]) => (rule.then[0].move = 'Paid'), FILE.replace('>-\n        Bills', 'Paid')],
  ['a new key', ([, rule]) => (rule.enabled = 'false'), FILE.replace('Rest}', 'Rest}\n    enabled: false')],
  ['a rule at the end', (rules) => rules.push(NEW), FILE.replace('Rest}', `Rest}\n\n${NEW_TEXT}`)],
  ['a rule at the top', (rules) => rules.unshift(NEW), FILE.replace(HEAD, `${HEAD}${NEW_TEXT}\n\n`)],
  ['the order', (rules) => rules.reverse(), `${HEAD}${REST}\n\n${BILLS}\n# The end\n`],
  ['a rule that goes', (rules) => rules.pop(), FILE.replace('\n-   then: {move: Rest}', '')],
])('only %s is written anew', ([, edit, expected]) => {
  expect(edited(FILE, edit)).toBe(expected);
});

test('one value becomes a list with its text and comments', () => {
  const text = 'inboxes:\n  path: "in" # here\n  # settle: 1s\n  rules: a.yaml # mine\nstate: s\n';
  expect(edited(text, ({ inboxes }) => (inboxes.rules = ['a.yaml', { then: 'trash' }]))).toBe(
    text.replace('a.yaml # mine', '# mine\n    - a.yaml\n    - then: trash'),
  );
  expect(edited(text, (data) => (data.inboxes = [data.inboxes, { path: 'b' }]))).toBe(
    'inboxes:\n  - path: "in" # here\n    # settle: 1s\n    rules: a.yaml # mine\n  - path: b\nstate: s\n',
  );
});

test('a merge is kept, and a change that an alias would carry elsewhere is refused', () => {
  const text = '- &a {name: a, then: trash}\n- <<: *a\n  name: b\n';
  expect(edited(text, ([, rule]) => (rule.name = 'c'))).toBe(text.replace('name: b', 'name: c'));
  expect(() => edited(text, ([rule]) => (rule.then = 'leave'))).toThrow(/other parts of a\.yaml/);
});

test('any data can be changed into any other, however the file is laid out', () => {
  const key = fc.constantFrom('a', 'b', 'c.d', 'e f', '1', '#');
  const text = fc.oneof(
    fc.constantFrom('x', 'y', 'true', '007', '', 'a\n\nb', '- a', "it's", ' '),
    fc.string(),
  );
  const { list } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, text, tie('list'), fc.dictionary(key, tie('value'), { maxKeys: 3 })),
    list: fc.array(tie('value'), { maxLength: 3 }),
  }));
  const style = fc.record({
    indent: fc.constantFrom(2, 4),
    indentSeq: fc.boolean(),
    collectionStyle: fc.constantFrom('any', 'flow'),
  });
  const property = fc.property(list, list, style, (one, other, options) => {
    const written = stringify({ rules: one, last: 'z' }, options);
    const after = JSON.parse(JSON.stringify({ rules: other, last: 'z' }));
    expect(read(splice('a.yaml', written, read(written), after))).toEqual(after);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
