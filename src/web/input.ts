import type { HonoRequest } from 'hono';
import * as z from 'zod';
import { Refusal } from '../text/errors.ts';

export const words = z.string().min(1).max(4096);

export const absolutePath = words.regex(/^\/[^\0]*$/, 'expected an absolute path');

/** In a query, where every value is text. */
export function whole(least = 0, most = Number.MAX_SAFE_INTEGER): z.ZodType<number, string> {
  return z
    .string()
    .regex(/^\d{1,15}$/, 'expected a whole number')
    .transform(Number)
    .pipe(z.number().min(least).max(most));
}

/** An empty value counts as none. */
export function readQuery<Shape extends z.ZodRawShape>(
  request: HonoRequest,
  shape: Shape,
): z.output<z.ZodObject<Shape>> {
  const given = Object.entries(request.query()).filter(([key, value]) => key !== 'token' && value !== '');
  return check(shape, Object.fromEntries(given));
}

export async function readBody<Shape extends z.ZodRawShape>(
  request: HonoRequest,
  shape: Shape,
): Promise<z.output<z.ZodObject<Shape>>> {
  const given = await request.json<unknown>().catch(() => {
    throw new Refusal('the body is not JSON');
  });
  return check(shape, given);
}

// An unknown key is refused: were it dropped, a slip could make a request apply to everything.
function check<Shape extends z.ZodRawShape>(shape: Shape, given: unknown): z.output<z.ZodObject<Shape>> {
  const { data, error } = z.strictObject(shape).safeParse(given);
  if (!error) return data;
  const problems = error.issues
    .slice(0, 5)
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  throw new Refusal(problems.join('; '));
}
