// Between two words stands either a real separator, or a seam such as that in "TaxReturn" or "scan001".
const SEAM = '\u0001';
const BREAK = `[ ${SEAM}]`;
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー]\p{M}*/gu;
const SEAMS = /(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|(?<=\p{L})(?=\p{N})|(?<=\p{N})(?=\p{L})/gu;
const SEPARATORS = new RegExp(`[^\\p{L}\\p{N}\\p{M}#+*${SEAM}]+`, 'gu');
const BREAKS = new RegExp(`${BREAK}{2,}`, 'g');
const ENDS = new RegExp(`^${BREAK}|${BREAK}$`, 'g');
const LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', ς: 'σ' };
const LONGEST_WORD = 64;

/** Text, prepared once for any number of keywords. */
export interface Words {
  raw: string;
  marked: string;
  /** The letters alone, for a quick first look. */
  letters: string;
}

export function wordsOf(text: string): Words {
  const marked = mark(text.replaceAll('*', ' '));
  return { raw: text, marked, letters: marked.replaceAll(' ', '').replaceAll(SEAM, '') };
}

/** Finds a word or phrase as whole words. A `*` extends a word. */
export function keywordMatcher(keyword: string): (words: Words) => boolean {
  const marked = mark(keyword).replace(/\*+/g, '*');
  const pieces = marked.replaceAll(' ', '').replaceAll(SEAM, '').split('*');
  const [longest = ''] = pieces.toSorted((a, b) => b.length - a.length);
  // A sign such as € has no letters to go by.
  if (!longest) return ({ raw }) => raw.includes(keyword.replaceAll('*', ''));

  const body = Array.from(marked.replace(/^\*|\*$/g, ''), (character) => {
    if (character === ' ' || character === SEAM) return ' ?';
    return character === '*' ? `[^ ]{0,${LONGEST_WORD}}` : character.replace('+', '\\+');
  })
    .join(`${SEAM}?`)
    .replaceAll(`${SEAM}? ?${SEAM}?`, `${BREAK}?`);
  const start = marked.startsWith('*') ? '' : `(?:^|${BREAK})`;
  const end = marked.endsWith('*') ? '' : `(?:$|${BREAK})`;
  const pattern = new RegExp(start + body + end, 'u');
  return (words) => words.letters.includes(longest) && pattern.test(words.marked);
}

/** In lower case and without accents, as OCR and old systems leave a word. */
export function plainLetters(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  return text
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC')
    .replace(/[ßæœøłđıς]/g, (letter) => LETTERS[letter] ?? letter);
}

function mark(text: string): string {
  return (
    text
      .replaceAll(SEAM, ' ')
      .normalize('NFKD')
      .replace(/[\u0300-\u036f\u00ad]/g, '')
      .normalize('NFC')
      // A word may have been hyphenated at the end of a line.
      .replace(/(?<=\p{L})-\r?\n(?=\p{L})/gu, SEAM)
      .replace(SEAMS, SEAM)
      .replace(UNSPACED, `${SEAM}$&${SEAM}`)
      // The signs in C# and C++ belong to the word; elsewhere they separate.
      .replace(/((?<![\p{L}\p{N}])\p{L}(?:#|\+\+))|[#+]/gu, (_, word?: string) => (word ? word + SEAM : ' '))
      .toLowerCase()
      .replace(/[ßæœøłđıς]/g, (letter) => LETTERS[letter] ?? letter)
      .replace(SEPARATORS, ' ')
      .replace(BREAKS, (run) => (run.includes(' ') ? ' ' : SEAM))
      .replace(ENDS, '')
  );
}
