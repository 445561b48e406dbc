import type { ClockTime, Reading } from './content.ts';
import type { OpenFile } from './file/open-file.ts';

interface Types {
  text: string;
  number: number;
  /** A number that a rule may also write as a duration. */
  seconds: number;
  flag: boolean;
  date: ClockTime;
}

export type FactType = keyof Types;
export type Declaration = readonly [type: FactType, summary: string];
export type ValuesOf<Fields extends Record<string, Declaration>> = {
  [Name in keyof Fields]?: Types[Fields[Name][0]];
};

/** Something that can be read from a file's bytes. Without `variable` or `fields`, only code can ask for it. */
export interface Fact<T> {
  variable?: Declaration;
  /** Each becomes a variable, a condition, a row of `inspect` and a key of the schema. */
  fields?: Record<string, Declaration>;
  /** Runs in a parser process, and imports any library only then. What it throws makes the fact unknown. */
  read: (file: OpenFile) => Reading<T> | Promise<Reading<T>>;
}

/** Facts that are read together. A field that the file lacks is left out. */
export function group<const Fields extends Record<string, Declaration>>(
  fields: Fields,
  read: Fact<NoInfer<ValuesOf<Fields>>>['read'],
): Fact<ValuesOf<Fields>> {
  return { fields, read };
}
