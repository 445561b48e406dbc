/** `unknown condition "extention". Did you mean "extension"?` */
export function unknownWord(kind: string, word: string, known: readonly string[]): string {
  const ranked = known.map((option) => ({
    option,
    distance: distance(word.toLowerCase(), option.toLowerCase()),
  }));
  const [best] = ranked.sort((a, b) => a.distance - b.distance);
  const isNear = best && best.distance <= Math.max(2, word.length / 3) && best.distance < word.length;
  const hint = isNear ? `Did you mean "${best.option}"?` : `Use one of: ${[...new Set(known)].join(', ')}`;
  return `unknown ${kind} "${word}". ${hint}`;
}

function distance(a: string, b: string): number {
  if (Math.abs(a.length - b.length) > 20) return Infinity;
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
