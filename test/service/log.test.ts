import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, intray, launch, MOVE_ALL, workspace } from '../support/intray.ts';

const RULES = [{ when: { name: 'bad*' }, then: { run: ['false'] } }, ...MOVE_ALL];
const FILES = { 'a\n<0>.txt': 'a', 'bad.txt': 'b' };
// As systemd does, this names the device and inode of the output.
const INTO_JOURNAL = ['sh', '-c', 'JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/1) exec "$@" 2>&1', 'sh'];

async function watch(space: ReturnType<typeof workspace>, ...flags: string[]) {
  const { output } = launch(['watch', ...flags], space.options);
  await eventually(() => expect(output.stdout).toMatch(/^(?=.*failed)(?=.*\bmove\b)(?=.*ready).*\n$/s));
  return output;
}

test('in the journal, JSON lines get a priority and are otherwise the same', async () => {
  const space = workspace({ rules: RULES }, FILES);
  space.options.under = INTO_JOURNAL;
  const lines = (await watch(space)).stdout.trimEnd().split('\n');
  const seen = lines.map((line) => `${line.slice(0, 3)} ${JSON.parse(line.slice(3)).msg}`);
  expect(new Set(seen)).toEqual(new Set(['<6> ready', '<6> move', '<3> run']));
});

test('an inherited JOURNAL_STREAM changes nothing, and --json outranks the configuration', async () => {
  const space = workspace({ rules: RULES }, FILES, { log: 'text' });
  space.options.env.JOURNAL_STREAM = '1:1';
  expect((await watch(space, '--json')).stdout).toMatch(/^(\{.*\}\n)+$/);
});

test('"log: text" gives the journal lines with absolute paths, and a reload can change it', async () => {
  const space = workspace({ rules: RULES }, FILES, { log: 'text' });
  space.options.under = INTO_JOURNAL;
  space.options.env.INVOCATION_ID = '1';
  const output = await watch(space);
  expect(output.stdout.split('\n')).toEqual(
    expect.arrayContaining([
      `<6>ready: watching ${space.path('in')}`,
      `<6>move      ${space.path('in/a\\n<0>.txt')}  -> ${space.path('out/a\\n<0>.txt')}  (all)`,
      expect.stringMatching(/^<3>run +\/.*bad.txt.*failed/),
    ]),
  );
  space.configure({ rules: MOVE_ALL }, { log: 'json' });
  await eventually(() => expect(output.stdout).toMatch(/^<6>\{.*"reloaded"/m));
});

test('elsewhere, each line of text has its time', async () => {
  const space = workspace({ rules: RULES }, FILES, { log: 'text' });
  expect((await watch(space)).stdout).toMatch(/^((\d+ {2})?\d{4}-\d\d-\d\d \d\d:\d\d:\d\d {2}\w.*\n)+$/);
});

test('a mistake that keeps the daemon from starting is an error in the journal', async () => {
  const space = workspace({ rules: MOVE_ALL, setle: '1s', rescn: '1s' });
  space.options.under = INTO_JOURNAL;
  const { stdout } = await space.cli('watch');
  expect(stdout.match(/^.*?(?=:)/gm)).toEqual([`<3>${space.config}`, `<3>${space.config}`]);
});

test('the path of a mistake is absolute unless a person chose the working folder', async () => {
  const space = workspace({ rules: MOVE_ALL, setle: '1s' });
  const shown = async (cwd: string, env = {}) =>
    (await intray(['check'], { cwd, env: { ...space.options.env, ...env } })).stderr.split(':')[0];
  expect(await shown(space.root, { INVOCATION_ID: undefined })).toBe('intray.yaml');
  expect(await shown('/')).toBe(space.config);
  expect(await shown(space.root, { INVOCATION_ID: '1' })).toBe(space.config);
  expect(await shown(space.root, { HOME: space.root })).toBe(space.config);
});

test("the daemon's mistakes can be found from any folder", async () => {
  const space = workspace({ rules: MOVE_ALL });
  await space.watch();
  writeFileSync(space.config, `${readFileSync(space.config, 'utf8')}histroy: 1d\n`);
  mkdirSync(space.path('elsewhere'));
  space.options.cwd = space.path('elsewhere');
  expect((await space.cli('reload')).stderr.split(':')[0]).toBe(space.config);
});
