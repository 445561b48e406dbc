import { decode, encode } from './encodings.ts';

/** How surprising a character is in a language, in bits. Nothing if the language lacks it. */
type Cost = (character: string) => number | undefined;

const SAMPLE_BYTES = 4096;
const FOREIGN_BITS = 24;
// The likeliest reading must be 32 times as likely as any other.
const SURE_BITS = 5;

const WESTERN = ['äöüß', 'àâçéèêëîïôùû', 'áéíñóúüºª', 'áàâãçéêíóôõúºª', 'àèéìòù', 'åäöé', 'åæøé'].map(
  letters,
);
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýžľô', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ'].map(letters);
const TURKISH = [letters('çğıöşüİ')];
const CYRILLIC = [alphabet('оеаинтсрвлкмдп', /[а-яёієїґў№]/)];
const GREEK = [alphabet('αοιετνσςηρκπμάίόέ', /\p{Script=Greek}/u)];
const COMMON_HANGUL =
  '이다의는에을를가고하지서한로기사리자대도시정인수아일스국보상제부어전주나문성원장화구소공동용학신계경트과개관영모미비업회파료진무드라마프';

/** Each code page with its languages, and the bits that it starts behind for being less common. */
const EAST_ASIAN: [string, Cost[], number][] = [
  ['shift_jis', [ideographs('shift_jis', 0x889f, 0x9872, /[ぁ-ヿ]/)], 2],
  ['gbk', [ideographs('gbk', 0xb0a1, 0xd7f9)], 2],
  ['big5', [ideographs('big5', 0xa440, 0xc67e)], 4],
  ['cp949', [hangul], 4],
];
const CODE_PAGES: Record<'dos' | 'unix', [string, Cost[], number][]> = {
  dos: [
    ['cp437', WESTERN, 0],
    ['cp850', WESTERN, 2],
    ['cp866', CYRILLIC, 3],
    ['cp852', CENTRAL, 5],
    ['cp857', TURKISH, 6],
    ['cp737', GREEK, 7],
    ['cp862', [alphabet('יוהלארתמבשנ', /[א-ת]/)], 8],
    ['windows-1252', WESTERN, 6],
    ['windows-1251', CYRILLIC, 7],
    ...EAST_ASIAN,
  ],
  unix: [
    ['windows-1252', WESTERN, 0],
    ['iso-8859-2', CENTRAL, 4],
    ['windows-1251', CYRILLIC, 3],
    ['koi8-r', CYRILLIC, 4],
    ['cp866', CYRILLIC, 5],
    ['euc-jp', [ideographs('euc-jp', 0xb0a1, 0xcfd3, /[ぁ-ヿ]/)], 4],
    ...EAST_ASIAN,
  ],
};

export interface Guess {
  encoding: string;
  isSure: boolean;
}

/**
 * The code page in which the names of one archive read most like a language. Names are too short for the
 * statistics that serve for prose, and Windows writes them in the code pages of DOS, which prose is seldom in.
 */
export function guessCodePage(paths: Buffer[], system: keyof typeof CODE_PAGES): Guess {
  // A folder's name is in many paths, but is evidence only once.
  const names = [...new Set(paths.flatMap((path) => path.toString('latin1').split('/')))];
  const joined = names.filter((name) => /\P{ASCII}/u.test(name)).join('/');
  const sample = Buffer.from(joined.slice(0, joined.indexOf('/', SAMPLE_BYTES) >>> 0), 'latin1');
  const readings = CODE_PAGES[system].flatMap(([encoding, languages, behind]) => {
    const text = decode(sample, encoding);
    return languages.map((cost) => ({ encoding, text, cost, bits: behind + surprise(text, cost) }));
  });
  const best = readings.reduce((winner, next) => (next.bits < winner.bits ? next : winner));
  const close = readings.filter(({ bits }) => bits < best.bits + SURE_BITS);
  const hasRival = close.some(({ text }) => text !== best.text);
  const high = best.text.match(/\P{ASCII}/gu) ?? [];
  const foreign = high.filter((character) => best.cost(character) === undefined);
  // In doubt, a zip means what its standard says.
  const { encoding } = close.find((reading) => reading.encoding === 'cp437') ?? best;
  // On Unix, where a name need not be text at all, a letter or two prove nothing.
  const isEnough = system === 'dos' || high.length > 2;
  return { encoding, isSure: isEnough && !hasRival && foreign.length <= high.length / 10 };
}

function surprise(text: string, cost: Cost): number {
  let bits = 0;
  let before = ' ';
  for (const character of text) {
    const pair = before + character;
    before = character;
    bits += character < '\x80' ? (/[\w ./-]/.test(character) ? 5 : 10) : (cost(character) ?? FOREIGN_BITS);
    if (/^\p{ASCII}+$/u.test(pair)) continue;
    // A wrong code page turns letter case about, mixes scripts within a word, and heaps up accents.
    if (/\p{Ll}\p{Lu}/u.test(pair)) bits += 6;
    if (/^\p{L}+$/u.test(pair) && pair.match(/\p{Script=Latin}/gu)?.length === 1) bits += 6;
    if (/^[À-ſ]+$/.test(pair)) bits += 3;
  }
  return bits;
}

function letters(accented: string): Cost {
  return (character) => {
    if (accented.includes(character)) return 2 + Math.log2(accented.length);
    if (accented.includes(character.toLowerCase())) return 4 + Math.log2(accented.length);
    return /[éèäöü°§£€–’´«»]/.test(character) ? 11 : undefined;
  };
}

function alphabet(commonest: string, all: RegExp): Cost {
  return (character) => {
    const letter = character.toLowerCase();
    if (!all.test(letter)) return undefined;
    return (commonest.includes(letter) ? 4 : 6.5) + (letter === character ? 0 : 1.5);
  };
}

/** Each standard puts its everyday characters into one range of codes. */
function ideographs(encoding: string, first: number, last: number, syllables?: RegExp): Cost {
  return (character) => {
    if (syllables?.test(character)) return 7;
    if (/[\u3000-\u301f！-～]/.test(character)) return 11;
    if (!/\p{Script=Han}/u.test(character)) return undefined;
    return isCodedIn(character, encoding, first, last) ? 11 : 18;
  };
}

function hangul(character: string): number | undefined {
  if (!/[가-힣]/.test(character)) return undefined;
  if (COMMON_HANGUL.includes(character)) return 7.5;
  return isCodedIn(character, 'cp949', 0xb0a1, 0xc8fe) ? 11.5 : 20;
}

function isCodedIn(character: string, encoding: string, first: number, last: number): boolean {
  const [lead = 0, trail = 0] = encode(character, encoding);
  const code = lead * 256 + trail;
  // GBK and CP949 put their rare additions between the rows of the standards that they extend.
  return code >= first && code <= last && (trail > 0xa0 || first < 0xb000);
}
