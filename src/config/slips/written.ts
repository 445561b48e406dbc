// A rule's conditions as they are written. The rule has passed its schema, so each value has a valid shape.

export type Written = [key: string, value: unknown];

export function listOf(value: unknown): unknown[] {
  return value === undefined ? [] : [value].flat();
}

/** The conditions of a `when`, and those inside the given ones of `all`, `any` and `not`. */
export function conditionsIn(when: unknown, through: readonly string[]): Written[] {
  return listOf(when)
    .flatMap((map) => Object.entries(map as object))
    .flatMap(([key, value]): Written[] =>
      through.includes(key) ? conditionsIn(value, through) : [[key, value]],
    );
}
