import type { Reading } from '../content.ts';

const LIGATURE = /[\ufb00-\ufb06]/g;
// Soft hyphens, zero-width spaces, word joiners and stray marks would split a word unseen.
const INVISIBLE = /[\0\u00ad\u200b\u2060\ufeff]/g;
// These look like a space, but neither a space nor \s in a rule's expression would match them.
const OTHER_SPACE = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;
// eslint-disable-next-line no-control-regex -- a saved terminal log has these right before its words
const COLOUR = /\x1b\[[\d;]{0,40}[mK]/g;

/** Collects a file's text up to a length. Readers stop once it is full. */
export class TextBuffer {
  /** Why this is not all of the file's text. */
  partial: string | undefined;
  private readonly pieces: string[] = [];
  private length = 0;

  constructor(readonly limit: number) {}

  get isFull(): boolean {
    return this.length > this.limit;
  }

  add(piece: string): void {
    if (this.isFull || piece === '') return;
    this.pieces.push(piece);
    this.length += piece.length;
  }

  /** Ends a line or a cell. Any number of empty ones take no room. */
  separate(mark: '\n' | '\t' | ' '): void {
    const last = this.pieces.at(-1);
    if (last === ' ' || last === '\t') this.pieces[this.pieces.length - 1] = mark === ' ' ? last : mark;
    else if (last !== undefined && last !== '\n') this.add(mark);
  }

  reading(): Reading<string> {
    const text = this.pieces
      .join('')
      .replace(/\r\n?/g, '\n')
      .replace(INVISIBLE, '')
      .replace(COLOUR, '')
      .replace(OTHER_SPACE, ' ')
      .replace(LIGATURE, (ligature) => ligature.normalize('NFKC'))
      .normalize('NFC');
    const isCut = this.isFull || text.length > this.limit;
    const partial = isCut
      ? `only its first ${this.limit.toLocaleString('en')} characters were read`
      : this.partial;
    const value = text.slice(0, this.limit).toWellFormed();
    return partial !== undefined || /\S/.test(value) ? { value, partial } : {};
  }
}

/** Joins the words that a typesetter broke at the end of a line. */
export function unhyphenated(page: string): string {
  return page.replace(/(?<=\p{L}\p{Ll})[-\u00ad\u2010] ?\n(?=\p{Ll}{2})/gu, '');
}
