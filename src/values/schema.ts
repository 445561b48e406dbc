import * as z from 'zod';
import { messageOf } from '../text/errors.ts';
import { unknownWord } from '../text/suggest.ts';
import { parseDuration } from '../text/units.ts';

// The building blocks of the configuration. Every scalar arrives as text, exactly as it was typed.

export const text = z.string().min(1, 'this is empty. Give it a value, or remove the key');

/** Turns what `read` throws into a problem at that place in the file. */
export function checked<In, Out>(read: (input: In) => Out): (input: In, context: z.RefinementCtx) => Out {
  return (input, context) => {
    try {
      return read(input);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return z.NEVER;
    }
  };
}

export function fail(message: string): never {
  throw new Error(message);
}

export function parseFlag(value: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(value)) return true;
  return /^(false|no|off)$/i.test(value) ? false : undefined;
}

export const flag = text
  .meta({ examples: [true, false] })
  .transform(checked((value) => parseFlag(value) ?? fail(`"${value}" is neither true nor false`)));

export const duration = text
  .meta({ examples: ['2s', '10m', '30d'] })
  .transform(
    checked(
      (value) =>
        parseDuration(value) ??
        fail(`"${value}" is not a duration. Write a number and a unit, such as 2s, 10m or 30 days`),
    ),
  );

export const count = text.transform(
  checked((value) => (/^\d{1,9}$/.test(value) ? Number(value) : fail(`"${value}" is not a whole number`))),
);

export function choice<const T extends string>(kind: string, options: readonly T[]): z.ZodType<T> {
  const find = (value: string): T | undefined => options.find((option) => option === value.toLowerCase());
  return text
    .meta({ enum: [...options] })
    .transform(checked((value) => find(value) ?? fail(unknownWord(kind, value, options))));
}

export function oneOrMany<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const many = z.array(item).min(1, 'this list is empty. Fill it, or remove the key');
  return z.union([item.transform((one) => [one]), many]);
}

/** Also takes `pdf, docx`, for values that never hold a comma themselves. */
export function commaList<T>(read: (value: string) => T): z.ZodType<T[]> {
  const split = (line: string): T[] => {
    const values = line.split(/[,;]/).map((value) => value.trim());
    return values.some(Boolean) ? values.filter(Boolean).map(read) : fail(`"${line}" names nothing`);
  };
  return oneOrMany(text.transform(checked(split))).transform((lists) => lists.flat());
}

/** A map with known keys. Each unknown key gets one line of the message, which suggests the near one. */
export function fields<Shape extends z.ZodRawShape>(
  kind: string,
  shape: Shape,
  advise?: (key: string, value: unknown) => string | undefined,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys
            .map(
              (key) =>
                advise?.(key, issue.input?.[key]) ??
                unknownWord(kind, key.replaceAll('\n', ' '), Object.keys(shape)),
            )
            .join('\n')
        : undefined,
  });
}
