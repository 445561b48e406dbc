import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { guessCodePage as guessFromNames } from '../../archive/names/code-page.ts';

const SAMPLE_BYTES = 32 * 1024;

// Icelandic goes without its rare ý, whose byte is the commonest letter of the Turkish code page.
const WESTERN = ['äöüß', 'àâçéèêëîïôœùû', 'áéíñóúü', 'áàâãçéêíóôõú', 'àèéìòù', 'åäöé', 'åæøé', 'áðéíóúþæö'];
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýž', 'áäčďéíľňóôšťúýž', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ'];
// Code pages for Latin script, the most common first, each with the accented letters of its languages.
const LATIN: [string, string[]][] = [
  ['windows-1252', WESTERN],
  ['windows-1250', CENTRAL],
  ['iso-8859-2', CENTRAL],
  ['windows-1254', ['çğıöşüâ']],
  ['macintosh', WESTERN],
  ['cp850', WESTERN],
  ['windows-1257', ['ąčęėįšųūž', 'āčēģīķļņšūž']],
];
// Other scripts: the commonest letters, which make up most of any real text.
const ALPHABETS: [string, string][] = [
  ['windows-1251', 'оеаинтсрвлк'],
  ['koi8-r', 'оеаинтсрвлк'],
  ['cp866', 'оеаинтсрвлк'],
  ['windows-1253', 'αοιετνσςηρκάίόέ'],
  ['windows-1255', 'יוהלארתמבשנ'],
  ['windows-1256', 'اليمونرتبةع'],
];
const MULTI_BYTE = /^(Shift_JIS|EUC-JP|EUC-KR|GB18030|Big5)$/;

/**
 * The code page in which these bytes read most like a language. chardet's statistics need pages of prose,
 * and go wrong on the few accents of a note or a table, so it is trusted with East Asian text only.
 */
export function guessCodePage(bytes: Buffer): string {
  const start = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1);
  const sample = bytes.subarray(start, start + SAMPLE_BYTES);
  const asian = analyse(sample).find(
    ({ name }) => MULTI_BYTE.test(name) && !iconv.decode(sample, name).slice(0, -1).includes('\ufffd'),
  );
  const raw = sample.toString('latin1');
  // An accent and the letter after it can also be read as one Chinese character, and "äöüß" as two.
  const isOneLanguage = fitsOneLanguage(sample);
  if (isOneLanguage && /[a-z][\xc0-\xff]|[\xc0-\xff][a-z]/.test(raw)) return latinCodePage(sample);
  if (asian && asian.confidence > 50 && !isOneLanguage) return asian.name;
  const inRuns = raw.match(/[\x80-\xff]{3,}/g)?.join('').length ?? 0;
  // Accents are scattered among plain letters; other scripts fill whole words with high bytes.
  if (inRuns <= raw.replace(/\p{ASCII}/gu, '').length / 3) return latinCodePage(sample);
  const [name, share] = best(ALPHABETS, (codePage, common) =>
    commonShare(iconv.decode(sample, codePage), common),
  );
  if (share > 0.5) return name;
  if (isOneLanguage) return latinCodePage(sample);
  if (!asian) return share > 0.3 ? name : latinCodePage(sample);
  // A few characters give chardet nothing to count, and are no more than a file's name.
  const { encoding } = guessFromNames([sample.subarray(0, 256)], 'unix');
  return /^(shift_jis|euc-jp|gbk|big5|cp949)$/.test(encoding) ? encoding : asian.name;
}

/** Whether all that is not ASCII is common signs, and the letters of one language in Latin script. */
function fitsOneLanguage(sample: Buffer): boolean {
  return LATIN.slice(0, 2).some(([codePage, languages]) => {
    const letters = iconv
      .decode(sample, codePage)
      .toLowerCase()
      .replace(/[\p{ASCII}€£§°«»„“”‘’–—…¿¡\u00a0]/gu, '');
    return languages.some((alphabet) => new RegExp(`^[${alphabet}]*$`).test(letters));
  });
}

function latinCodePage(sample: Buffer): string {
  return best(LATIN, (codePage, languages) => {
    const text = iconv.decode(sample, codePage);
    const everyLetter = languages.join('');
    const scores = languages.map(() => 0);
    for (const { 0: character, index } of text.matchAll(/\P{ASCII}/gu)) {
      const before = text.charAt(index - 1);
      const after = text.charAt(index + 1);
      const letter = character === 'İ' ? 'ı' : character.toLowerCase();
      const fit = fitOf(character, before, after);
      languages.forEach((alphabet, at) => {
        // A list of names mixes languages, so a neighbour's letter is nearly as good.
        const worth = alphabet.includes(letter) ? 1 : everyLetter.includes(letter) ? 0.7 : 0;
        scores[at] = (scores[at] ?? 0) + (fit ?? worth);
      });
    }
    // By far the most common code page gives way only to a clearly better one.
    return Math.max(...scores) * (codePage === 'windows-1252' ? 1.25 : 1);
  })[0];
}

/** How well a character suits its place, or nothing for a letter that only a language can judge. */
function fitOf(character: string, before: string, after: string): number | undefined {
  const [follows, precedes] = [/\p{L}/u.test(before), /\p{L}/u.test(after)];
  if (/[\p{Cc}\ufffd]/u.test(character)) return -2;
  if (/[ºª]/.test(character)) return precedes ? -1 : 1;
  if (/\p{L}/u.test(character)) {
    if (/\p{Lu}/u.test(character) && /\p{Ll}/u.test(before)) return -1;
    return follows || precedes || /[àèéå]/i.test(character) ? undefined : 0;
  }
  if (/[’´–—…\u00a0\u00ad]/.test(character)) return follows && precedes ? 0.7 : 1;
  if (/[“„‘«¿¡£€§]/.test(character) && !follows) return 1;
  if (/[”“»°®™²³€]/.test(character) && !precedes) return 1;
  return follows || precedes ? -1 : 0.7;
}

function commonShare(text: string, common: string): number {
  const high = text.replace(/\p{ASCII}/gu, '');
  const hits = high.toLowerCase().match(new RegExp(`[${common}]`, 'g'))?.length ?? 0;
  // The wrong code page for the right script tends to turn letter case inside out.
  const flips = text.match(/\p{Ll}\p{Lu}/gu)?.filter((pair) => /\P{ASCII}/u.test(pair)).length ?? 0;
  return (hits - 2 * flips) / high.length;
}

function best<T>(
  candidates: [string, T][],
  score: (codePage: string, traits: T) => number,
): [string, number] {
  return candidates
    .map(([codePage, traits]): [string, number] => [codePage, score(codePage, traits)])
    .reduce((winner, next) => (next[1] > winner[1] ? next : winner));
}
