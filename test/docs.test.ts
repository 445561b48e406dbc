import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ACTIONS } from '../src/actions/index.ts';
import { COMMANDS, createProgram } from '../src/cli/program.ts';
import { loadConfig } from '../src/config/load.ts';
import { inboxSchema, rootSchema } from '../src/config/settings.ts';
import { VARIABLES } from '../src/facts/variables.ts';
import { CONDITIONS } from '../src/rules/conditions/index.ts';
import { text } from '../src/values/schema.ts';
import { scratch } from './support/tree.ts';

const ROOT = join(import.meta.dirname, '..');
const filesIn = (folder: string, ending: string) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = ['README.md', ...filesIn('docs', '.md')];
const headingsOf = (page: string) =>
  Array.from(
    read(page)
      .replace(/```.*?```/gs, '')
      .matchAll(/^#+ (.*)$/gm),
    ([, title]) => title,
  );

const examples = PAGES.flatMap((page) =>
  Array.from(read(page).matchAll(/```yaml\n(.*?)```/gs), ([, yaml], index) => [
    `${page}, example ${index + 1}`,
    yaml,
  ]),
);

test.each([...examples, ...filesIn('rules', '.yaml').map((file) => [file, read(file)])])(
  '%s loads without a warning',
  (_, yaml) => {
    const isWhole = /^inboxes:/m.test(yaml);
    const root = scratch({
      'intray.yaml': isWhole ? yaml : 'inboxes: { path: in, rules: example.yaml }',
      'example.yaml': yaml,
      'rules.d/one.yaml': '- then: leave',
    });
    expect(loadConfig(join(root, 'intray.yaml'), { HOME: root, HOOK_TOKEN: 'secret' }).warnings).toEqual([]);
  },
);

test('every condition, action and variable has an entry', () => {
  const keys = [...CONDITIONS, ...ACTIONS].map(({ key }) => key).filter((key) => !key.includes('.'));
  expect(PAGES.flatMap(headingsOf)).toEqual(expect.arrayContaining(keys));
  const manual = PAGES.map(read).join();
  expect(VARIABLES.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('every key of the configuration has an entry', () => {
  const context = { folder: '/', env: {}, categories: [] };
  const keys = [rootSchema, inboxSchema].flatMap((schema) => Object.keys(schema(context, text).shape));
  expect(keys.filter((key) => !read('docs/configuration.md').includes(`| \`${key}\``))).toEqual([]);
});

test('every command has an entry, and every flag a mention', async () => {
  const names = Object.values(COMMANDS).flatMap((group) => group.map(([name]) => name));
  expect(['docs/commands.md', 'docs/questions.md'].flatMap(headingsOf)).toEqual(
    expect.arrayContaining(names),
  );
  const flagsOf = (command) => [
    ...command.options.map(({ long }) => long),
    ...command.commands.flatMap(flagsOf),
  ];
  const manual = PAGES.map(read).join();
  expect(
    (await createProgram(names)).commands.flatMap(flagsOf).filter((flag) => flag && !manual.includes(flag)),
  ).toEqual([]);
});

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      const anchorOf = (title: string) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-');
      return (
        !existsSync(join(ROOT, target)) || (anchor && !headingsOf(target).map(anchorOf).includes(anchor))
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
