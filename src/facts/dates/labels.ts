import { plainLetters } from '../../text/words.ts';
import { LABEL_TABLE, type Labels } from './label-table.ts';

export type LabelKind = Exclude<keyof Labels, 'forms'>;

interface Meaning {
  kind: LabelKind;
  /** Whether it promises a date, as "Order date" and "Due" do and "Order" does not. */
  isHeading: boolean;
}

export interface Label extends Meaning {
  start: number;
  end: number;
}

const TOPICS = ['issue', 'title', 'related', 'due', 'never'] as const;
const MOST_WORDS = 5;
const SHORTEST_ENDING = 5;
// Each character of a script without spaces is a word, and so is each part of "DueDate".
const WORD = /[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]|\p{Lu}?[\p{Ll}\p{M}]+|\p{Lu}+(?!\p{Ll})/gu;
const JOINT = /^(?:[\u00a0\u3000 _'’(/-]?|[.)] ?|-[ /])$/;

let phrases: Map<string, Meaning> | undefined;

/** The labels in a short text, in their order. The longest phrase wins: "due date" is not also "date". */
export function labelsIn(text: string): Label[] {
  phrases ??= readTable();
  const words = Array.from(text.matchAll(WORD), ({ 0: word, index }) => ({
    key: plainLetters(word),
    start: index,
    end: index + word.length,
  }));
  const labels: Label[] = [];
  for (const [index, first] of words.entries()) {
    if (first.start < (labels.at(-1)?.end ?? 0)) continue;
    let label: Label | undefined;
    let [key, end] = ['', first.start];
    for (const word of words.slice(index, index + MOST_WORDS)) {
      if (!JOINT.test(text.slice(end, word.start))) break;
      [key, end] = [key + word.key, word.end];
      const meaning = phrases.get(key) ?? (word === first ? compound(key, phrases) : undefined);
      if (meaning) label = { ...meaning, start: first.start, end };
    }
    if (label) labels.push(label);
  }
  return labels;
}

/** A "Handelsrechnung" is a "Rechnung". But a "Prüfdatum" is the date of something else. */
function compound(word: string, known: Map<string, Meaning>): Meaning | undefined {
  for (let start = 3; start <= word.length - SHORTEST_ENDING; start++) {
    const meaning = known.get(word.slice(start));
    if (meaning?.kind === 'date') return { kind: 'related', isHeading: true };
    // Short endings come about by chance, as "order" does in "recorder".
    if (meaning && word.length - start > SHORTEST_ENDING) return meaning;
  }
  return undefined;
}

function readTable(): Map<string, Meaning> {
  const known = new Map<string, Meaning>();
  const add = (phrase: string, kind: LabelKind, isHeading: boolean): void => {
    if (!known.has(phrase)) known.set(phrase, { kind, isHeading });
  };
  const listed = (cell: string): string[] => plainLetters(cell).replaceAll(' ', '').split(',');
  for (const row of Object.values(LABEL_TABLE)) {
    for (const word of listed(row.date)) add(word, 'date', true);
    const forms = listed(row.forms);
    for (const kind of TOPICS) {
      for (const topic of listed(row[kind])) {
        add(topic, kind, kind === 'issue' || kind === 'due');
        for (const form of forms) add(form.replace('_', topic), kind === 'title' ? 'issue' : kind, true);
      }
    }
  }
  return known;
}
