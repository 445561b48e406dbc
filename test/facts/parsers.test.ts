import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { CLOSED } from '../../src/facts/parsers.ts';
import { packageFile } from '../../src/text/package.ts';
import { scratch } from '../support/tree.ts';
import { docxOf, endlessPdf, lines, pdfOf } from './support/documents.ts';
import { fileOf, parsersWith } from './support/parsers.ts';

const until = (check: () => unknown) => vi.waitUntil(check, { timeout: 30_000, interval: 20 });
const note = () => fileOf('a.txt', 'hello');
const HELLO = { value: 'hello' };

afterEach(() => void vi.unstubAllEnvs());

function stateOf(pid: number | string) {
  try {
    const [state, parent] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)?.split(' ') ?? [];
    return state === 'Z' ? undefined : { parent: Number(parent) };
  } catch {
    return undefined;
  }
}

function childrenOf(parent = process.pid) {
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid && stateOf(pid)?.parent === parent);
}

/** Puts a tesseract that never ends first on the path. Gives a wait for its process id. */
function hangOcr() {
  const program = fileOf('tesseract', '#!/bin/sh\necho $$ >"$0.new"\nmv "$0.new" "$0.pid"\nexec sleep 600\n');
  chmodSync(program, 0o755);
  vi.stubEnv('PATH', `${dirname(program)}:${process.env.PATH}`);
  return async () => {
    await until(() => existsSync(`${program}.pid`));
    return Number(readFileSync(`${program}.pid`, 'utf8'));
  };
}

describe('files', () => {
  test('any name is read; what is missing or no regular file is unknown', async () => {
    const parsers = parsersWith({});
    const root = scratch({ '--caf\udce9.pdf': pdfOf([lines('hello')]), 'folder/': '' });
    symlinkSync(note(), join(root, 'link'));
    execFileSync('mkfifo', [join(root, 'pipe')]);
    const textOf = (name: string) => parsers.read('text', join(root, name), {});
    expect(await textOf('--caf\udce9.pdf')).toEqual({ value: 'hello\n' });
    expect(await textOf('folder')).toEqual({});
    expect((await textOf('gone')).unknown).toMatch(/^no such file/);
    expect((await textOf('link')).unknown).toMatch(/symbolic link/);
    expect((await textOf('pipe')).unknown).toBe('it is not a regular file');
  });
});

describe('limits', () => {
  test('on the length of a text', async () => {
    const parsers = parsersWith({ textLength: 5 });
    const huge = fileOf('a.log', 'hello world '.repeat(1000));
    truncateSync(huge, 5e9);
    const docx = fileOf('a.docx', await docxOf('<w:p><w:t>hello</w:t></w:p>'.repeat(9999)));
    for (const path of [huge, docx, fileOf('a.pdf', pdfOf([lines('hello'), lines('world')]))]) {
      expect(await parsers.read('text', path, {})).toEqual({
        ...HELLO,
        partial: 'only its first 5 characters were read',
      });
    }
    expect(await parsers.read('text', note(), {})).toEqual(HELLO);
  });

  test('on bytes read and bytes unpacked', async () => {
    const parsers = parsersWith({ bytes: 100_000 });
    const pdf = fileOf('a.pdf', pdfOf([' '.repeat(100_000)]));
    const bomb = fileOf('a.docx', await docxOf(' '.repeat(5e6)));
    expect((await parsers.read('text', pdf, {})).unknown).toMatch(/^it is larger than 100 KB/);
    expect((await parsers.read('text', bomb, {})).unknown).toBe('it unpacks to more than 100 KB');
  });

  test('on memory, of which buffers are part', async () => {
    const parsers = parsersWith({ memory: 200e6, bytes: 2e9 });
    const path = fileOf('a.pdf', '%PDF-1.4\n');
    truncateSync(path, 1e9);
    expect(await parsers.read('pdf', path, {})).toEqual({
      unknown: 'reading it takes more than 200 MB of memory',
    });
    expect(await parsers.read('text', note(), {})).toEqual(HELLO);
  });

  test('on time', async () => {
    const reading = await parsersWith({ time: 700 }).read('text', fileOf('a.pdf', endlessPdf()), {});
    expect(reading).toEqual({ unknown: 'reading it takes longer than 700ms' });
    await until(() => childrenOf().length === 0);
  });

  test('on the time for OCR, whose program is ended too', async () => {
    const started = hangOcr();
    const reading = parsersWith({ ocrTime: 1500 }).read('text', fileOf('a.pdf', pdfOf([''])), {
      ocr: ['eng'],
    });
    const pid = await started();
    expect((await reading).unknown).toMatch(/^reading it takes longer than/);
    await until(() => !stateOf(pid));
  });
});

describe('processes', () => {
  test('start on demand, are few however long the queue, and end when idle', async () => {
    const parsers = parsersWith({ processes: 2, idle: 300, slowAfter: 60_000 });
    expect(childrenOf()).toEqual([]);
    const path = note();
    const readings = Array.from({ length: 1000 }, () => parsers.read('source', path, {}));
    const started = childrenOf();
    expect(started).toHaveLength(2);
    expect(await Promise.all(readings)).toEqual(readings.map(() => ({})));
    expect(started).toEqual(expect.arrayContaining(childrenOf()));
    await until(() => childrenOf().length === 0);
    expect(await parsers.read('text', path, {})).toEqual(HELLO);
  });

  test('a quick read passes any number of slow ones, which close() cuts short', async () => {
    const parsers = parsersWith({ processes: 1, slowAfter: 100 });
    const path = fileOf('a.pdf', endlessPdf());
    const slow = Array.from({ length: 4 }, () => parsers.read('text', path, {}));
    expect(await Promise.race([...slow, parsers.read('text', note(), {})])).toEqual(HELLO);
    await parsers.close();
    expect(await Promise.all([...slow, parsers.read('text', path, {})])).toEqual(
      Array(5).fill({ unknown: CLOSED }),
    );
    expect(childrenOf()).toEqual([]);
  });

  test('one endless file in a batch costs the others no answer', async () => {
    const parsers = parsersWith({ processes: 1, slowAfter: 300 });
    const notes = () => Array.from({ length: 5 }, () => parsers.read('text', note(), {}));
    const before = notes();
    void parsers.read('text', fileOf('a.pdf', endlessPdf()), {});
    expect(await Promise.all([...before, ...notes()])).toEqual(Array(10).fill(HELLO));
  });

  test('a read that was put off is still answered', async () => {
    const parsers = parsersWith({ processes: 1, slowAfter: 1 });
    const readings = [note(), note(), note()].map((path) => parsers.read('text', path, {}));
    expect(await Promise.all(readings)).toEqual([HELLO, HELLO, HELLO]);
  });

  test('a quick read passes OCR, and a crash costs only the one file', async () => {
    const started = hangOcr();
    const parsers = parsersWith({ processes: 1, slowAfter: 60_000 });
    const scan = parsers.read('text', fileOf('a.pdf', pdfOf([''])), { ocr: ['eng'] });
    const pid = await started();
    expect(await parsers.read('text', note(), { ocr: ['eng'] })).toEqual(HELLO);
    expect(readFileSync(`/proc/${pid}/limits`, 'utf8')).toMatch(/Max address space +2000000000/);
    process.kill(Number(stateOf(pid)?.parent), 'SIGKILL');
    expect(await scan).toEqual({ unknown: 'the parser crashed (SIGKILL)' });
    await until(() => !stateOf(pid));
    expect(await parsers.read('text', note(), {})).toEqual(HELLO);
  });
});

describe('a parent', () => {
  /** A program of its own, in its own process group, in which `parsers` is defined. */
  function start(body: string, ...args: string[]) {
    const contents = `import { Parsers } from './src/facts/parsers.ts';
      const parsers = new Parsers({ idle: 600_000 }); const [first, second] = process.argv.slice(2); ${body}`;
    const root = scratch({ 'package.json': '{ "imports": { "#package": "./package.json" } }' });
    symlinkSync(packageFile('dist'), join(root, 'dist'));
    const outfile = join(root, 'parent.mjs');
    buildSync({
      stdin: { contents, resolveDir: packageFile('.') },
      outfile,
      bundle: true,
      format: 'esm',
      platform: 'node',
    });
    const parent = spawn(process.execPath, [outfile, ...args], { detached: true });
    onTestFinished(() => void parent.kill('SIGKILL'));
    let output = '';
    for (const stream of [parent.stdout, parent.stderr]) stream.on('data', (chunk) => (output += chunk));
    return { parent, pid: Number(parent.pid), output: () => output };
  }

  test('is kept alive by a read but not by an idle process, and its output stays its own', async () => {
    const path = fileOf('a.pdf', '%PDF-1.4 broken');
    const { parent, output } = start(
      `console.log(Object.keys(await parsers.read('text', first, {}))[0]);`,
      path,
    );
    expect(await once(parent, 'close')).toEqual([0, null]);
    expect(output()).toBe('unknown\n');
  });

  test('keeps its processes through Ctrl-C, and takes them along when it is killed', async () => {
    const started = hangOcr();
    vi.stubEnv('NOTIFY_SOCKET', join(scratch(), 'notify'));
    const { parent, pid, output } = start(
      `parsers.read('text', first, { ocr: ['eng'] }).then(console.log);
       process.on('SIGINT', () => { parsers.read('text', second, {}).then(console.log); console.log('stopping'); });`,
      fileOf('scan.pdf', pdfOf([''])),
      fileOf('endless.pdf', endlessPdf()),
    );
    const ocr = await started();
    process.kill(-pid, 'SIGINT');
    await until(output);
    const children = childrenOf(pid);
    expect(children).toHaveLength(2);
    expect(children).toContain(stateOf(ocr)?.parent);
    expect(readFileSync(`/proc/${stateOf(ocr)?.parent}/environ`, 'utf8')).not.toContain('NOTIFY_SOCKET');
    parent.kill('SIGKILL');
    await until(() => ![ocr, ...children].some(stateOf));
    expect(output()).toBe('stopping\n');
  });
});
