import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { messageOf, Refusal } from '../text/errors.ts';
import type { Commands } from './commands.ts';
import { type Answer, type Question, socketAddress, socketPath } from './socket.ts';

// `index` sends a line for every file of a folder.
const LONGEST_QUESTION = 400_000_000;

/** Answers on the state folder's socket, which only its owner can open. Call it with the lock held. */
export async function serveControl(state: string, commands: Commands): Promise<() => void> {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    converse(socket, commands);
  });
  rmSync(socketPath(state), { force: true });
  const { address, release } = socketAddress(state);
  // The socket is made within this call, and so is never open to others, not even for a moment.
  const umask = process.umask(0o177);
  server.listen(address);
  process.umask(umask);
  await once(server, 'listening');
  return () => {
    server.close(release);
    for (const socket of sockets) socket.destroySoon();
  };
}

function converse(socket: Socket, commands: Commands): void {
  const gone = new AbortController();
  let text = '';
  socket.on('error', () => socket.destroy()).on('close', () => gone.abort());
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    text += chunk;
    if (text.length > LONGEST_QUESTION) socket.destroy();
    if (!chunk.endsWith('\n')) return;
    socket.removeAllListeners('data');
    void answer(text, commands, gone.signal).then((reply) => socket.end(`${JSON.stringify(reply)}\n`));
  });
}

async function answer(line: string, commands: Commands, signal: AbortSignal): Promise<Answer> {
  try {
    const { command, argument } = JSON.parse(line) as Question;
    if (!Object.hasOwn(commands, command))
      throw new Refusal(`the running daemon does not know "${command}". Restart it.`);
    return { value: await commands[command as keyof Commands](argument as never, signal) };
  } catch (error) {
    return { error: { message: messageOf(error), exitCode: error instanceof Refusal ? error.exitCode : 1 } };
  }
}
