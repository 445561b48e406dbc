#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf, Refusal } from '../text/errors.ts';
import { complain, flush } from './output.ts';
import { createProgram } from './program.ts';

try {
  const words = process.argv.slice(2);
  await (await createProgram(words)).parseAsync(words, { from: 'user' });
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    complain(error instanceof Refusal ? error.message : `intray failed: ${messageOf(error)}`, 'red');
    process.exitCode = error instanceof Refusal ? error.exitCode : 1;
  }
}
await flush();
// All is done and written. A parser or a thread that lingers must not keep the command from ending.
process.exit();
