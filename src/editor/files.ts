import { hash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../config/config.ts';
import { readSource } from '../config/decode.ts';
import { parseConfig } from '../config/load.ts';
import { ConfigError } from '../config/problems.ts';
import { realPath } from '../disk/mounts.ts';
import { messageOf, Refusal } from '../text/errors.ts';
import { markedEncoding } from '../text/unicode.ts';
import { Outdated } from './errors.ts';

/** The configuration, with the text of each file that it was read from, by the file's real path. */
export interface Snapshot {
  config: Config;
  texts: Map<string, string>;
}

/** A new text for one file. */
export interface Change {
  file: string;
  text: string;
}

/** The last save: the file's text before it, and after. */
interface LastSave extends Change {
  saved: string;
}

const LAST_SAVE = 'last-save.json';

// A preview follows each key, and loading takes far longer than reading. A new file in a glob makes a new Config.
const snapshots = new WeakMap<Config, Snapshot>();

/** As the files are now, which need not be what the daemon has in force. */
export function readSnapshot(running: Config): Snapshot {
  if (running.sources.length === 0)
    throw new Refusal(
      'this daemon files by the built-in rules. "intray init" writes rules that can be edited',
    );
  if (running.inboxes.length === 0 && !fs.existsSync(running.file))
    return { config: running, texts: new Map() };
  try {
    const kept = snapshots.get(running);
    const isCurrent = kept && [...kept.texts].every(([file, text]) => textIfAny(file) === text);
    const snapshot = isCurrent ? kept : load(running.file, new Map());
    snapshots.set(running, snapshot);
    return snapshot;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    throw new Outdated('the saved configuration has changed, and does not load. "intray check" says why');
  }
}

/** Throws a ConfigError if the result does not load. Writes nothing. */
export function withChange({ config, texts }: Snapshot, { file, text }: Change): Snapshot {
  return load(config.file, new Map(texts).set(realPath(file), text));
}

export function versionOf({ texts }: Snapshot): string {
  return hash('sha256', JSON.stringify([...texts]), 'base64url');
}

/** Puts a change in place, whole or not at all, and keeps the text before it in the state folder. */
export function writeChange({ texts }: Snapshot, change: Change, state: string): void {
  const file = realPath(change.file);
  const before = texts.get(file);
  const requireUnchanged = (): void => {
    if (textIfAny(file) !== before)
      throw new Outdated(`${file} has changed meanwhile, so nothing was written`);
  };
  try {
    if (before === undefined) fs.mkdirSync(dirname(file), { recursive: true });
    // A rename would get round the file's own permissions.
    else fs.accessSync(file, fs.constants.W_OK);
    const bytes = before === undefined ? change.text : encodeLike(fs.readFileSync(file), change.text);
    const last: LastSave = { file, text: before ?? '', saved: change.text };
    replaceFile(file, bytes, () => {
      requireUnchanged();
      if (before !== undefined)
        replaceFile(join(state, LAST_SAVE), JSON.stringify(last), () => undefined, 0o600);
      requireUnchanged();
    });
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(`cannot write ${file}: ${messageOf(error)}`);
  }
}

/** The change that takes the last save back, unless the file has changed since. */
export function previousVersion({ texts }: Snapshot, state: string): Change | undefined {
  const path = join(state, LAST_SAVE);
  const last = fs.existsSync(path) ? (JSON.parse(fs.readFileSync(path, 'utf8')) as LastSave) : undefined;
  return last && texts.get(last.file) === last.saved ? last : undefined;
}

function textIfAny(file: string): string | undefined {
  return fs.existsSync(file) ? readSource(file) : undefined;
}

function load(file: string, known: Map<string, string>): Snapshot {
  const texts = new Map<string, string>();
  const read = (path: string): string => {
    const real = realPath(path);
    const text = texts.get(real) ?? known.get(real) ?? readSource(path);
    texts.set(real, text);
    return text;
  };
  return { config: parseConfig(file, read(file), process.env, read), texts };
}

/** Reading drops the byte-order mark and the carriage returns; this puts them back. */
function encodeLike(original: Buffer, text: string): Buffer {
  const encoding = markedEncoding(original) ?? 'utf-8';
  const old = new TextDecoder(encoding, { ignoreBOM: true }).decode(original);
  const lines = [...old.replace(/^\ufeff/, '').matchAll(/([^\r\n]*)(\r\n?|\n)/g)];
  const endings = new Map(lines.map(([, line, ending]) => [line, ending]));
  const ended = text.replace(
    /([^\n]*)\n/g,
    (_, line: string) => line + (endings.get(line) ?? lines[0]?.[2] ?? '\n'),
  );
  const bytes = Buffer.from(
    old.startsWith('\ufeff') ? `\ufeff${ended}` : ended,
    encoding === 'utf-8' ? 'utf8' : 'utf16le',
  );
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

function replaceFile(file: string, bytes: Buffer | string, atLastMoment: () => void, newMode = 0o666): void {
  const old = fs.statSync(file, { throwIfNoEntry: false });
  const temporary = join(dirname(file), `.intray-${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(temporary, bytes, { flag: 'wx', mode: old ? 0o600 : newMode, flush: true });
    if (old) {
      fs.chownSync(temporary, old.uid, old.gid);
      fs.chmodSync(temporary, old.mode);
    }
    atLastMoment();
    fs.renameSync(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
  const folder = fs.openSync(dirname(file), 'r');
  try {
    fs.fsyncSync(folder);
  } finally {
    fs.closeSync(folder);
  }
}
