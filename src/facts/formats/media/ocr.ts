import { spawn } from 'node:child_process';
import { libc } from '../../../disk/libc.ts';
import { plural } from '../../../text/printable.ts';
import { cannotRun, missingLanguage, type OcrProgram } from '../../ocr-check.ts';
import { NeedsOcr, type OpenFile } from '../../file/open-file.ts';
import { unhyphenated, type TextBuffer } from '../text-buffer.ts';

// The long side of an A4 page at 300 dots an inch. A fixed size also bounds what a poster costs.
const PAGE_PIXELS = '3508';
const RLIMIT_AS = 9;

/** Reads the pages of one file with Tesseract. Images travel through pipes, so nothing is left on disk. */
export class Ocr {
  private pages = 0;

  private constructor(
    private readonly file: OpenFile,
    private readonly text: TextBuffer,
  ) {}

  static ifWanted(file: OpenFile, text: TextBuffer): Ocr | undefined {
    return file.request.ocr.length > 0 ? new Ocr(file, text) : undefined;
  }

  async addPdfPage(page: number): Promise<void> {
    if (!this.mayReadPage()) return;
    const range = ['-f', String(page), '-l', String(page)];
    await this.recognise(
      await this.run('pdftoppm', [...range, '-gray', '-scale-to', PAGE_PIXELS, '/dev/fd/3']),
    );
  }

  /** Only for bytes with an image's signature: Tesseract takes any others for a list of files to open. */
  async addImage(pageCount: number): Promise<void> {
    let image: Buffer | undefined;
    for (let page = 0; page < pageCount && this.mayReadPage(); page++) {
      await this.recognise((image ??= this.file.whole()), ['-c', `tessedit_page_number=${page}`]);
    }
  }

  private mayReadPage(): boolean {
    if (!this.file.request.mayRunOcr) throw new NeedsOcr();
    const { ocrPages } = this.file.limits;
    if (++this.pages > ocrPages) this.text.partial = `OCR stopped after ${plural(ocrPages, 'page')}`;
    return this.pages <= ocrPages;
  }

  private async recognise(image: Buffer, options: string[] = []): Promise<void> {
    // Mode 1 also turns a page that was scanned sideways or upside down.
    const settings = ['-l', this.file.request.ocr.join('+'), '--psm', '1', ...options];
    this.text.add(
      unhyphenated((await this.run('tesseract', ['stdin', 'stdout', ...settings], image)).toString()),
    );
    this.text.separate('\n');
  }

  private run(program: OcrProgram, args: string[], input?: Buffer): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      // Tesseract's threads spin while they wait, which makes it several times slower on a busy machine.
      const env = { ...process.env, OMP_THREAD_LIMIT: '1' };
      const child = spawn(program, args, { env, stdio: ['pipe', 'pipe', 'pipe', this.file.fd] });
      if (child.pid !== undefined) limitMemory(child.pid, this.file.limits.memory);
      const output: Buffer[] = [];
      let complaints = '';
      child.stdout?.on('data', (chunk: Buffer) => output.push(chunk));
      child.stderr?.on(
        'data',
        (chunk: Buffer) => (complaints = (complaints + chunk.toString()).slice(-4000)),
      );
      // A program that gives up before it has read its input says why through its exit.
      child.stdin?.on('error', () => undefined).end(input);
      child.on('error', (error) => reject(new Error(cannotRun(program, error))));
      child.on('close', (code, signal) => {
        // Tesseract carries on without a missing language if it has another, and would misread.
        const language = this.file.request.ocr.find((name) =>
          complaints.includes(`loading language '${name}'`),
        );
        const cause = complaints.trim().split('\n').at(-1) ?? '';
        if (language) reject(new Error(missingLanguage(language)));
        else if (code === 0) resolve(Buffer.concat(output));
        else
          reject(new Error(`OCR failed: ${program} could not read it (${cause || String(signal ?? code)})`));
      });
    });
  }
}

function limitMemory(pid: number, bytes: number): void {
  const limit = BigInt(Math.round(bytes));
  const prlimit = libc('int prlimit(int pid, int resource, const void *limit, void *old)');
  prlimit?.(pid, RLIMIT_AS, BigInt64Array.of(limit, limit), null);
}
