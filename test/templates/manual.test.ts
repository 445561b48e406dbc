import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { Categories } from '../../src/facts/categories.ts';
import { Template } from '../../src/templates/template.ts';
import { withRules } from '../support/rules.ts';

const pageAt = (name: string) => join(import.meta.dirname, `../../docs/${name}.md`);

// After a change to the code, "npx vitest run -u test/templates" writes the tables anew.
async function expectTable(page: string, marker: string, rows: string[][]) {
  const filepath = pageAt(page);
  const table = [rows[0], rows[0].map(() => '-'), ...rows.slice(1)].map((row) => `| ${row.join(' | ')} |`);
  const [before, rest] = readFileSync(filepath, 'utf8').split(`<!-- generated: ${marker} -->`);
  const text = `${before}<!-- generated: ${marker} -->\n\n${table.join('\n')}\n\n${rest.slice(rest.indexOf('<!-- end -->'))}`;
  await expect(await format(text, { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(
    filepath,
  );
}

test("the manual lists each category's extensions", async () => {
  const rows = Array.from(new Categories().groups.values(), ({ name, extensions }) => [
    name,
    [...extensions].join(' '),
  ]);
  await expectTable('rules', 'categories', [['Category', 'Extensions'], ...rows]);
});

test('the manual shows what each date code gives', async () => {
  const meanings = {
    '%Y': 'The year',
    '%y': 'The year in two digits',
    '%m': 'The month',
    '%B': "The month's name",
    '%b': "The month's short name",
    '%d': 'The day of the month',
    '%-d%q': 'The day as an English ordinal',
    '%j': 'The day of the year',
    '%A': 'The weekday',
    '%a': "The weekday's short name",
    '%u': 'The weekday, from 1 for Monday',
    '%G-W%V': 'The ISO week, with its year',
    '%U': 'The week, counted from the first Sunday',
    '%F': 'The whole day',
    '%H': 'The hour',
    '%I %p': 'The hour of a 12-hour clock',
    '%M': 'The minute',
    '%S': 'The second',
    '%L': 'The millisecond',
    '%z': 'The offset from UTC',
    '%s': 'Seconds since 1970',
    '%%': 'A percent sign',
  };
  const rows = Object.entries(meanings).map(([code, meaning]) => {
    const result = new Template(`{{ now | date: '${code}' }}`, 'text').render({
      now: '2026-03-05T14:07:09.250+01:00',
    });
    return [`\`${code}\``, meaning, `\`${result}\``];
  });
  await expectTable('templates', 'date codes', [['Code', 'Meaning', 'Example'], ...rows]);
});

test.each([
  ['2025-04-05', '/Tax/2024-2025'],
  ['2025-04-06', '/Tax/2025-2026'],
  ['2025-12-31', '/Tax/2025-2026'],
])('the recipe for a tax year files %s under %s', (date, folder) => {
  const [recipe] = /- name: tax year.*?(?=```)/s.exec(readFileSync(pageAt('recipes'), 'utf8'));
  expect(withRules(recipe).inboxes[0].rules[0].steps[0].destination.render('/', { date })).toBe(folder);
});
