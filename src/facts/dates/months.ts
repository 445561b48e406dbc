import { plainLetters } from '../../text/words.ts';

// Documents in the first are so common that their abbreviations count however they are cut or capitalised.
const COMMON = 'en de de-AT fr es es-PE it pt nl'.split(' ');
const FURTHER =
  'da sv nb fi is et lv lt pl cs sk sl hr bs sr bg mk ru uk be ro hu el tr ca gl sq af id sw th he ar hi'.split(
    ' ',
  );
export const LANGUAGES = [...COMMON, ...FURTHER];

// Many languages inflect a month's name after a day.
const STYLES: Intl.DateTimeFormatOptions[] = [
  { month: 'long', day: 'numeric' },
  { month: 'long', year: 'numeric' },
  { month: 'short', day: 'numeric' },
  { month: 'short' },
];
const ROMAN = 'I II III IV V VI VII VIII IX X XI XII'.split(' ');

export interface Month {
  number: number;
  /** A name in full; a well-known abbreviation; or one that may as well be a word, as the Czech "Pro" is. */
  form: 'full' | 'short' | 'doubtful';
  /** Whether it is the form that stands without a day: the Polish "maj", and not "maja". */
  standsAlone?: boolean;
}

interface Sense {
  number: number;
  language: string;
  isFull: boolean;
  standsAlone: boolean;
  spelling: string;
}

// Asking Intl takes a tenth of a second, so it waits for the first word that stands where a month could.
let senses: Map<string, Sense[]> | undefined;

/** "Listopada" is November in Polish but October in Croatian, which puts a dot after the day. */
export function monthNamed(word: string, followsDot = false): Month | undefined {
  if (ROMAN.includes(word)) return { number: ROMAN.indexOf(word) + 1, form: 'doubtful' };
  const known = (senses ??= readNames()).get(plainLetters(word)) ?? [];
  const sense =
    (followsDot && word.endsWith('a') && known.find(({ language }) => language === 'hr')) || known[0];
  if (!sense) return undefined;
  const { number, language } = sense;
  if (known.some(({ isFull }) => isFull))
    return { number, form: 'full', standsAlone: known.some(({ standsAlone }) => standsAlone) };
  const isSure = COMMON.includes(language) || known.some(({ spelling }) => spelling === word);
  return { number, form: isSure || /[^ -~]/.test(word) ? 'short' : 'doubtful' };
}

function readNames(): Map<string, Sense[]> {
  const names = new Map<string, Sense[]>();
  const add = (
    spelling: string,
    number: number,
    language: string,
    isFull: boolean,
    standsAlone = isFull,
  ): void => {
    const key = plainLetters(spelling);
    names.set(key, [...(names.get(key) ?? []), { number, language, isFull, standsAlone, spelling }]);
  };
  for (const language of LANGUAGES) {
    for (const style of STYLES) {
      const format = new Intl.DateTimeFormat(language, { ...style, timeZone: 'UTC', calendar: 'gregory' });
      for (let number = 1; number <= 12; number++) {
        const part = format.formatToParts(Date.UTC(2001, number - 1)).find(({ type }) => type === 'month');
        // Without a dot after it, or the Catalan "de" before it.
        const name = /([\p{L}\p{M}]{2,})\P{L}?$/u.exec(part?.value ?? '')?.[1];
        if (!name || (name.length < 3 && style.month === 'short')) continue;
        add(name, number, language, style.month === 'long', style === STYLES[1]);
        if (style !== STYLES[0] || !COMMON.includes(language)) continue;
        add(name.replace('ä', 'ae'), number, language, true);
        // "Jui" could be either of two French months.
        for (const length of /^jui/.test(name) ? [5] : [3, 4])
          add(name.slice(0, length), number, language, false);
      }
    }
  }
  // German software still prints these, though Intl no longer has them.
  add('Mrz', 3, 'de', false);
  add('Feber', 2, 'de-AT', true);
  return names;
}
