import type { Run } from './layout.ts';
import type { Pdfium } from './pdfium.ts';

// Distances are in ems, the size of the type.
const RUN_GAP = 0.85;
const WORD_GAP = 0.2;
const LETTERS_APART = 0.08;
// PDFium's mark for a hyphen that ends a line.
const LINE_END_HYPHEN = 2;

interface Glyph {
  letter: string;
  /** The distance from the one before. */
  gap: number;
  followsSpace: boolean;
  /** The space was typed, and not put in by PDFium for a gap. */
  isTyped: boolean;
}

/** The pieces of a page's text, in the order in which they are drawn. */
export function runsOf(pdfium: Pdfium, page: number): Run[] {
  const { c, out } = pdfium;
  const layer = c.FPDFText_LoadPage(page);
  const runs: Run[] = [];
  let glyphs: Glyph[] = [];
  let isTyped = false;
  let run: Run | undefined;
  let [followsSpace, turn, size, lastLeft, lastRight, lastY] = [true, 0, 1, 0, 0, 0];
  const finish = (): void => {
    if (run) run.text = spell(glyphs);
    glyphs = [];
  };
  for (let index = 0, count = c.FPDFText_CountChars(layer); index < count; index++) {
    const code = c.FPDFText_GetUnicode(layer, index);
    if (code === 32 || code === 0xa0 || (code >= 9 && code <= 13)) {
      followsSpace = true;
      isTyped ||= !c.FPDFText_IsGenerated(layer, index);
      continue;
    }
    if (followsSpace) {
      c.FPDFText_GetMatrix(layer, index, out);
      const sign = Math.sign(c.FPDFText_GetFontSize(layer, index));
      turn = Math.round(Math.atan2(sign * pdfium.float(1), sign * pdfium.float(0)) / (Math.PI / 2)) & 3;
      size = Math.abs(c.FPDFText_GetFontSize(layer, index)) * Math.hypot(pdfium.float(2), pdfium.float(3));
    }
    // From here on, x runs along the writing and y down its lines, however it is turned on the page.
    const along = turn & 1;
    const forward = turn < 2 ? 1 : -1;
    c.FPDFText_GetLooseCharBox(layer, index, out);
    const left = Math.min(forward * pdfium.float(along), forward * pdfium.float(along + 2));
    const right = Math.max(forward * pdfium.float(along), forward * pdfium.float(along + 2));
    const height = Math.abs(pdfium.float(1 - along) - pdfium.float(3 - along));
    // Bitmap fonts state sizes that have nothing to do with what they draw.
    if (followsSpace && (size < height / 4 || size > 8 * height)) size = height || size || 1;
    c.FPDFText_GetCharOrigin(layer, index, out, out + 8);
    const y = (along ? forward : -forward) * pdfium.double(1 - along);
    const gap = Math.max(left - lastRight, lastLeft - right) / size;
    if (run?.turn !== turn || Math.abs(y - lastY) > size / 2 || gap > RUN_GAP) {
      finish();
      runs.push((run = { text: '', left, right, y, size, turn }));
    }
    if (left < run.left) run.left = left;
    if (right > run.right) run.right = right;
    const letter =
      code === LINE_END_HYPHEN ? '-' : String.fromCodePoint(code > 0 && code < 0x110000 ? code : 0xfffd);
    glyphs.push({ letter, gap, followsSpace, isTyped });
    followsSpace = isTyped = false;
    lastLeft = left;
    lastRight = right;
    lastY = y;
  }
  finish();
  c.FPDFText_ClosePage(layer);
  return runs;
}

/** With a space at each gap, but for those between the letters of a letter-spaced word. */
function spell(glyphs: Glyph[]): string {
  const isApart = (at: number): boolean => at === 0 || (glyphs[at]?.gap ?? 1) > LETTERS_APART;
  let text = '';
  let [spacedUntil, widest] = [0, 0];
  glyphs.forEach(({ letter, gap, followsSpace }, at) => {
    if (at < spacedUntil) text += gap > widest ? ' ' : '';
    else {
      if (at > 0 && (followsSpace || gap > WORD_GAP)) text += ' ';
      let end = at;
      while (end < glyphs.length && isApart(end) && isApart(end + 1)) end++;
      const singles = end - at >= 2 ? glyphs.slice(at, end) : undefined;
      if (singles && isLetterSpaced(singles, singles.length === glyphs.length)) {
        const gaps = singles.slice(1).map((glyph) => glyph.gap);
        [spacedUntil, widest] = [end, (gaps.sort((a, b) => a - b)[(gaps.length - 1) >> 1] ?? 0) + 0.15];
      }
    }
    text += letter;
  });
  return text;
}

/** Within a line it takes four letters, since "a b" may be two words. Digits with typed spaces stay apart. */
function isLetterSpaced(singles: Glyph[], standsAlone: boolean): boolean {
  const letters = singles.map(({ letter }) => letter).join('');
  if (/\p{L}{4}/u.test(letters)) return true;
  return (
    standsAlone &&
    (singles.slice(1).some(({ isTyped }) => isTyped) ? /^\p{Lu}{3}$/u : /^[\p{L}\d.:]+$/u).test(letters)
  );
}
