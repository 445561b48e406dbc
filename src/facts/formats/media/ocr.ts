import { once } from 'node:events';
import { text as textOf } from 'node:stream/consumers';
import { plural } from '../../../text/printable.ts';
import { NeedsOcr, type OpenFile } from '../../file/open-file.ts';
import { missingLanguage, NOT_FOUND, notInstalled, startLimited } from '../../programs.ts';
import { type TextBuffer, unhyphenated } from '../text-buffer.ts';

const [UPRIGHT, ANY_WAY_UP] = ['3', '1'];
// Of 100. Upright print gets over 80, and a page that is upside down about 40.
const CONFIDENT = 70;

/** Only bytes with an image's signature: Tesseract takes any others for a list of files to open. */
interface Scan {
  image: Buffer;
  page?: number;
}

/** Reads the pages of one file with Tesseract. Images travel through pipes, so nothing is left on disk. */
export class Ocr {
  private constructor(
    private readonly file: OpenFile,
    private readonly text: TextBuffer,
  ) {}

  static ifWanted(file: OpenFile, text: TextBuffer): Ocr | undefined {
    return file.request.ocr.length > 0 ? new Ocr(file, text) : undefined;
  }

  /** The words of those pages, up to the limit. Several are read at once. */
  async read(pages: number[], scanOf: (page: number) => Scan): Promise<Map<number, string>> {
    const { ocrPages, processes } = this.file.limits;
    if (pages.length > 0 && !this.file.request.mayRunOcr) throw new NeedsOcr();
    if (pages.length > ocrPages) this.text.partial = `OCR stopped after ${plural(ocrPages, 'page')}`;
    const waiting = pages.slice(0, ocrPages);
    const words = new Map<number, string>();
    const work = async (): Promise<void> => {
      for (let page = waiting.shift(); page !== undefined; page = waiting.shift())
        words.set(page, await this.recognise(scanOf(page)));
    };
    // All must have ended before the file is closed, also when one fails.
    for (const result of await Promise.allSettled(Array.from({ length: processes }, work)))
      if (result.status === 'rejected') throw result.reason;
    return words;
  }

  /** Finding out which way is up takes a third longer, so it is done only for a page that reads badly. */
  private async recognise(scan: Scan): Promise<string> {
    const upright = parseTable(await this.run(scan, UPRIGHT));
    if (upright.confidence >= CONFIDENT) return upright.words;
    const turned = parseTable(await this.run(scan, ANY_WAY_UP));
    return (turned.confidence >= upright.confidence ? turned : upright).words;
  }

  private async run({ image, page = 0 }: Scan, mode: string): Promise<string> {
    const { request, limits } = this.file;
    const settings = ['-c', `tessedit_page_number=${page}`, '-c', 'tessedit_create_tsv=1'];
    const args = ['stdin', 'stdout', '-l', request.ocr.join('+'), '--psm', mode, ...settings];
    const child = startLimited('tesseract', args, limits.memory);
    child.stdin.end(image);
    const [table, complaints] = await Promise.all([
      textOf(child.stdout),
      textOf(child.stderr),
      once(child, 'close'),
    ]);
    if (child.exitCode === NOT_FOUND) throw new Error(notInstalled('tesseract'));
    // Tesseract carries on without a missing language if it has another, and would misread.
    const language = request.ocr.find((name) => complaints.includes(`loading language '${name}'`));
    if (language) throw new Error(missingLanguage(language));
    if (child.exitCode === 0) return table;
    const cause = complaints.trim().split('\n').at(-1) ?? '';
    throw new Error(
      `OCR failed: tesseract could not read it (${cause || String(child.signalCode ?? child.exitCode)})`,
    );
  }
}

/** Tesseract's table has a row for each line (level 4), followed by one for each of its words. */
function parseTable(table: string): { words: string; confidence: number } {
  let [words, letters, sum] = ['', 0, 0];
  for (const { 0: level, 10: confidence, 11: word = '' } of table.split('\n').map((row) => row.split('\t'))) {
    if (level === '4') words += '\n';
    if (level !== '5' || word.trim() === '') continue;
    words += words.endsWith('\n') ? word : ` ${word}`;
    letters += word.length;
    sum += word.length * Number(confidence);
  }
  // Chinese and Japanese come character by character, and are written without spaces.
  const joined = words.replace(/(?<=[\u3000-\u30ff\u4e00-\u9fff]) (?=[\u3000-\u30ff\u4e00-\u9fff])/g, '');
  return { words: unhyphenated(joined.trim()), confidence: letters > 0 ? sum / letters : 0 };
}
