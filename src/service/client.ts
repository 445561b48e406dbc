import { connect } from 'node:net';
import { codeOf, messageOf, Refusal } from '../text/errors.ts';
import type { Commands } from './commands.ts';
import { type Answer, type Question, socketAddress } from './socket.ts';

export type Argument<K extends keyof Commands> = Parameters<Commands[K]>[0];
export type Reply<K extends keyof Commands> = Awaited<ReturnType<Commands[K]>>;

export class NoDaemon extends Refusal {
  constructor(state: string) {
    super(`intray is not running (no daemon answers in ${state}). Start it with "intray watch".`, 1);
  }
}

/** Has the running daemon carry out a command. */
export async function ask<K extends keyof Commands>(
  state: string,
  command: K,
  argument: Argument<K>,
): Promise<Reply<K>> {
  let text = '';
  try {
    const { address, release } = socketAddress(state);
    const socket = connect(address).once('close', release).setEncoding('utf8');
    socket.write(`${JSON.stringify({ command, argument } satisfies Question)}\n`);
    for await (const chunk of socket) text += chunk as string;
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED'].includes(codeOf(error) ?? '')) throw new NoDaemon(state);
    const hint = codeOf(error) === 'EACCES' ? '. Run this as the user that the daemon runs as' : '';
    throw new Refusal(`cannot talk to the daemon in ${state}: ${messageOf(error)}${hint}`, 1);
  }
  if (!text.endsWith('\n')) throw new Refusal('the daemon stopped before it answered', 1);
  const { value, error } = JSON.parse(text) as Answer;
  if (error) throw new Refusal(error.message, error.exitCode);
  return value as Reply<K>;
}
