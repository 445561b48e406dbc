import { splitName } from '../text/names.ts';

/** A file's words, sorted. Each number holds a word's hash, and in its low byte how often the word occurs. */
export type Terms = Uint32Array;

/** Words are known by their hash alone, which keeps 20,000 files small. */
export const HASHES = 2 ** 20;
export const MOST_CHARACTERS = 20_000;
const MOST_WORDS = 400;
const NAME_COUNT = 2;

const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\p{sc=Tibetan}ー';
const WORD = new RegExp(`([${UNSPACED}]+)|(?:(?![${UNSPACED}])[\\p{L}\\p{M}]){2,}|\\p{Nd}{3,}`, 'gu');

/** The words of a file's text and name, and its type, with how often each occurs. */
export function countWords(name: string, text: string): Map<string, number> {
  const counts = new Map<string, number>();
  for (const word of split(text.slice(0, MOST_CHARACTERS))) counts.set(word, (counts.get(word) ?? 0) + 1);
  // The first words say who wrote it, and the frequent ones what it is about.
  const later = [...counts].slice(MOST_WORDS / 2).sort((a, b) => b[1] - a[1]);
  for (const [word] of later.slice(MOST_WORDS / 2)) counts.delete(word);

  const { stem, ext } = splitName(name);
  // A number in a name is nearly always a date or a counter.
  const letters = stem.replace(/\p{Nd}+|(?<=\p{Ll})(?=\p{Lu})/gu, ' ');
  for (const word of split(letters)) counts.set(`name:${word}`, NAME_COUNT);
  if (ext) counts.set(`type:${ext.toLowerCase()}`, 1);
  return counts;
}

export function termsOf(words: ReadonlyMap<string, number>): Terms {
  const counts = new Map<number, number>();
  for (const [word, count] of words) counts.set(hashOf(word), count);
  return Uint32Array.from(counts, ([hash, count]) => (hash << 8) | Math.min(count, 255)).sort();
}

/** FNV-1a, folded to the number of hashes. */
export function hashOf(word: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), 0x01000193);
  return ((hash >>> 20) ^ hash) & (HASHES - 1);
}

/** In a script without spaces, each pair of neighbouring characters stands for a word. */
function* split(text: string): Generator<string> {
  const plain = text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f\u00ad]/g, '')
    .normalize('NFC')
    .toLowerCase();
  for (const [word, unspaced] of plain.matchAll(WORD)) {
    const characters = unspaced ? Array.from(unspaced) : [];
    if (characters.length < 2) yield word;
    for (let at = 1; at < characters.length; at++) yield `${characters[at - 1] ?? ''}${characters[at] ?? ''}`;
  }
}
