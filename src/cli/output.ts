import { homedir } from 'node:os';
import { native } from '../text/bytes.ts';
import { isWithin } from '../text/names.ts';
import { printable, safeJson } from '../text/printable.ts';
import { chosenFolder } from '../text/working-folder.ts';

const COLOURS = { red: 31, green: 32, yellow: 33, cyan: 36, dim: 2, bold: 1 };
export type Colour = keyof typeof COLOURS;

const WRITE_AT_BYTES = 64 * 1024;
let pending = '';
let isClosed = false;
let onClosed: (() => void) | undefined;
let clearProgress: (() => void) | undefined;
let isListening = false;

/** One line to stdout. Lines are gathered, and written together. Text from files must be `printable` first. */
export function print(line = '', ending = '\n'): void {
  if (pending === '') setImmediate(write);
  pending += line + ending;
  if (pending.length >= WRITE_AT_BYTES) write();
}

export function printJson(value: unknown): void {
  print(safeJson(JSON.stringify(value)));
}

/** Lines to stderr, made safe. */
export function complain(message: string, colour: Colour = 'yellow'): void {
  write();
  clearProgress?.();
  listen();
  const lines = message.split('\n').map((line) => paint(colour, printable(line), process.stderr));
  process.stderr.write(`${lines.join('\n')}\n`);
}

/** How many bytes the reader has yet to take. */
export function backlog(): number {
  return pending.length + process.stdout.writableLength;
}

/** Resolves when the reader has taken all that was printed, or has gone. */
export function flush(): Promise<void> {
  write();
  if (isClosed || !isListening) return Promise.resolve();
  return new Promise((resolve) => process.stdout.write('', () => resolve()));
}

/** Work on files goes on when the reader of stdout goes away. A command that only reads calls this to end instead. */
export function endWithReader(): void {
  onClosed = () => process.exit();
}

/** Progress is wiped before anything else is written to the terminal. */
export function beforeWriting(clear: (() => void) | undefined): void {
  clearProgress = clear;
}

export function paint(colour: Colour, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const isWanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return isWanted && text ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

let places: { cwd?: string; home: string } | undefined;

/** As short as it can be said: from here, or from ~. Safe to print. */
export function showPath(path: string): string {
  const { cwd, home } = (places ??= { cwd: chosenFolder(), home: homedir() });
  if (cwd === undefined) return printable(path);
  if (cwd !== '/' && path !== cwd && isWithin(cwd, path)) return printable(path.slice(cwd.length + 1));
  return printable(home !== '/' && isWithin(home, path) ? `~${path.slice(home.length)}` : path);
}

function write(): void {
  if (pending === '') return;
  listen();
  clearProgress?.();
  if (!isClosed) process.stdout.write(native(pending));
  pending = '';
}

function listen(): void {
  if (isListening) return;
  isListening = true;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', () => {
    isClosed = true;
    onClosed?.();
  });
}
