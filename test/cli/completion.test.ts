import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/program.ts';
import { intray } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';

/** What is typed before the Tab key, and the words that the shell then runs. */
const TYPED = {
  dup: 'dupes',
  '-c find us': '-c find usage',
  '--config=find --json us': '--config=find --json usage',
  '--config rul': '--config rules.yaml',
  'find --so': 'find --sort',
  'find --sort mo': 'find --sort modified',
  'find --sort=mo': 'find --sort=modified',
  'find --limit rul': 'find --limit rul',
  'dupes --by me': 'dupes --by metadata',
  'usage --js': 'usage --json',
  'service unin': 'service uninstall',
  'explain two': 'explain two words.txt',
  'status rul': 'status rul',
};

const LOGGER = 'intray() { echo "$*" >> log; }';
const SHELLS = {
  bash: ['bash --norc -i', `${LOGGER}; source ./script`],
  zsh: ['zsh -f -i', `${LOGGER}; autoload -U compinit; compinit -u -D; source ./script`],
  fish: ['fish -i', 'function intray; echo "$argv" >> log; end; source ./script'],
};

test.for(Object.entries(SHELLS))('%s completes on a terminal', async ([shell, [start, setUp]], context) => {
  needs(context, shell, 'script');
  const root = scratch({
    'rules.yaml': '',
    'two words.txt': '',
    '.local/share/fish/generated_completions/': '',
  });
  const { stdout } = await intray(['completion', shell]);
  for (const [name] of Object.values(COMMANDS).flat()) expect(stdout).toContain(name);
  writeFileSync(join(root, 'script'), stdout);
  const input = [setUp, ...Object.keys(TYPED).map((words) => `intray ${words}\t`), 'exit\n'].join('\n');
  const env = { PATH: process.env.PATH, HOME: root, TERM: 'dumb' };
  spawnSync('script', ['-qc', start, '/dev/null'], { cwd: root, env, input, timeout: 30_000 });
  // zsh ends a flag that takes a value with "=".
  const ran = readFileSync(join(root, 'log'), 'utf8').replace(/=$/gm, '').trim().split('\n');
  expect(ran).toEqual(Object.values(TYPED));
});

test('a shell that is not known is refused with those that are', async () => {
  expect(await intray(['completion', 'csh'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('bash, zsh, fish'),
  });
});
