import { Command } from 'commander';
import { packageVersion } from '../text/package.ts';

/** Each command's file exports this, which gives the command its arguments, options and action. */
interface Definition {
  define: (command: Command) => void;
}

type Entry = [name: string, summary: string, load: () => Promise<Definition>];

export const COMMANDS: Record<string, Entry[]> = {
  'Set up:': [
    ['init', 'write a starter configuration and its rules', () => import('./commands/init.ts')],
    ['check', 'check the configuration, its folders and its programs', () => import('./commands/check.ts')],
    ['learn', 'tell how well "like" would file into a folder', () => import('./commands/learn.ts')],
    ['service', 'install or uninstall the systemd unit', () => import('./commands/service.ts')],
    [
      'completion',
      'print the script with which a shell completes commands',
      () => import('./commands/completion.ts'),
    ],
  ],
  'File:': [
    ['watch', 'watch the inboxes, and file what lands in them', () => import('./commands/watch.ts')],
    ['run', 'make one pass over the inboxes', () => import('./commands/run.ts')],
    ['explain', 'show what each rule makes of a file, and why', () => import('./commands/explain.ts')],
    ['inspect', 'show every fact of a file', () => import('./commands/inspect.ts')],
  ],
  'The record:': [
    ['log', 'show what was done, or find where a file went', () => import('./commands/log.ts')],
    ['undo', 'put files back as they were', () => import('./commands/undo.ts')],
    ['retry', 'try failed and restored files now', () => import('./commands/retry.ts')],
    ['dismiss', 'leave a failed file alone until it changes', () => import('./commands/dismiss.ts')],
    [
      'verify',
      'hash filed files again, and report the missing and changed',
      () => import('./commands/verify.ts'),
    ],
    [
      'index',
      'add files that are already in place to what "duplicate" knows',
      () => import('./commands/index.ts'),
    ],
  ],
  'The running daemon:': [
    ['status', 'show what waits and why, and what failed', () => import('./commands/status.ts')],
    ['scan', 'make a pass now', () => import('./commands/scan.ts')],
    ['pause', 'take no files until "resume"', () => import('./commands/pause.ts')],
    ['resume', 'take files again', () => import('./commands/resume.ts')],
    ['reload', 'read the configuration again', () => import('./commands/reload.ts')],
    ['wait', 'wait until a file is dealt with, and print where it went', () => import('./commands/wait.ts')],
    ['ui', 'open the page of the running daemon', () => import('./commands/ui.ts')],
  ],
  'Questions about any folder:': [
    ['find', 'list the files that meet some conditions', () => import('./commands/find.ts')],
    ['dupes', 'list the files that are there more than once', () => import('./commands/dupes.ts')],
    ['usage', 'show what takes up the space', () => import('./commands/usage.ts')],
    ['diff', 'compare two folders or two files by content', () => import('./commands/diff.ts')],
  ],
};

/** Only the commands that the words name are loaded, so that `--help` costs next to nothing. */
export async function createProgram(words: readonly string[]): Promise<Command> {
  const program = new Command('intray')
    .description('Watches inbox folders and files what lands in them, without ever losing a file.')
    .version(packageVersion())
    .option('-c, --config <file>', 'the configuration (default: $INTRAY_CONFIG, then the usual places)')
    .option('--json', 'print JSON Lines')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
  for (const [group, entries] of Object.entries(COMMANDS)) {
    for (const [name, summary, load] of entries) {
      const command = program.command(name).description(summary).helpGroup(group);
      if (words.includes(name) || words.includes('completion')) (await load()).define(command);
    }
  }
  return program;
}
