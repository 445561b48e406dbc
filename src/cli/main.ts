import { CommanderError } from 'commander';
import type { Globals } from './options.ts';
import { createProgram } from './program.ts';

// These may write to the state or file something, or tell whether that would work.
const AS_OWNER = ['watch', 'run', 'check', 'undo', 'retry', 'index', 'learn', 'pause', 'resume'];

void main(process.argv.slice(2));

async function main(words: string[]): Promise<void> {
  try {
    const program = await createProgram(words);
    program.hook('preAction', async (_, command) => {
      if (process.getuid?.() === 0 && AS_OWNER.includes(command.name()))
        await (await import('../service/become-owner.ts')).becomeOwner(program.opts<Globals>().config);
    });
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    // commander has said what there is to say, and nothing more need be loaded.
    if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
    const [{ messageOf, Refusal }, { complain }, { priorityPrefixes }] = await Promise.all([
      import('../text/errors.ts'),
      import('./output.ts'),
      import('../service/systemd/priority.ts'),
    ]);
    const message = error instanceof Refusal ? error.message : `intray failed: ${messageOf(error)}`;
    complain(message.replace(/^/gm, priorityPrefixes(2)?.error ?? ''), 'red');
    process.exitCode = error instanceof Refusal ? error.exitCode : 1;
  }
  await (await import('./output.ts')).flush();
  // All is done and written. A parser or a thread that lingers must not keep the command from ending.
  process.exit();
}
