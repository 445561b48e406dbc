import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { problemsOf } from '../support/rules.ts';

const RULES = `rules: { then: { move: "{{ modified | date: '%B' }}" } }`;
const load = (text: string) => parseConfig('/config/intray.yaml', text, { HOME: '/home/test' });

test("an inbox's locale comes before the file's", () => {
  const { inboxes } = load(
    `locale: de\ninboxes:\n- { path: /a, locale: es, ${RULES} }\n- { path: /b, ${RULES} }`,
  );
  const values = { modified: '2024-03-05T10:00:00Z' };
  expect(inboxes.map(({ rules }) => rules[0].steps[0].destination.render('/', values))).toEqual([
    '/marzo',
    '/März',
  ]);
});

test.each(['German', 'xx', 'de DE'])('the locale %s is refused', (locale) => {
  expect(problemsOf(() => load(`locale: ${locale}\ninboxes: { path: /a, ${RULES} }`))).toEqual([
    expect.stringContaining(`1:9 error: unknown locale "${locale}"`),
  ]);
});
