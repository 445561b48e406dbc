import { fromNative, toBytes } from '../text/bytes.ts';
import { type StoredPath, Table } from './table.ts';

/** Records are indexed in blocks of so many ids. */
export const BLOCK = 128;

// A few hex digits are far more often part of a name than of a hash.
const HASH_DIGITS = 8;
const LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', ς: 'σ' };

type Row = [source: StoredPath, target: StoredPath | null, sha256: string | null, rule: string | null];

/**
 * The words of each block of records, so that a search reads only the blocks that can hold a match. It is written
 * apart from filing, and any row may be missing: that block is then read.
 */
export class SearchIndex extends Table {
  /** The whole blocks that have no row, newest first. */
  missing(): number[] {
    const query = `WITH RECURSIVE blocks (block) AS (
        SELECT max(id) / ${BLOCK} - 1 FROM records
        UNION ALL SELECT block - 1 FROM blocks WHERE block > (SELECT min(id) / ${BLOCK} FROM records))
      SELECT block FROM blocks WHERE block >= 0 AND block NOT IN (SELECT block FROM search)`;
    return this.sql<number>(query).pluck().all();
  }

  add(block: number): void {
    const rows = this.sql<[...Row, chain: number]>(
      `SELECT source, target, sha256, rule, chain FROM records WHERE id >= @start AND id < @start + ${BLOCK}`,
    )
      .raw()
      .all({ start: block * BLOCK });
    const [origins, roots, words] = [new Set<number>(), new Set<string>(), new Set<string>()];
    for (const [source, target, sha256, rule, chain] of rows) {
      const { root, paths } = split(source, target);
      origins.add(Math.floor(chain / BLOCK));
      roots.add(root);
      words.add(rule ?? '').add(sha256?.slice(0, HASH_DIGITS) ?? '');
      for (const path of paths) for (const word of path.split('/')) words.add(word);
    }
    const bytesOf = (set: Set<string>): Buffer => toBytes(plain([...set].join('/')));
    this.sql('INSERT OR REPLACE INTO search VALUES (?, ?, ?, ?)').run(
      block,
      JSON.stringify([...origins]),
      bytesOf(roots),
      bytesOf(words),
    );
  }

  /** Of these blocks, both inclusive, those that may mention the text. */
  mentioning(text: string, first: number, last: number): number[] {
    const wanted = plain(text);
    const pieces = /^[\da-f]+$/.test(wanted) ? [wanted.slice(0, HASH_DIGITS)] : wanted.split('/');
    const holds = (piece: string): string =>
      `(instr(words, ${piece})${pieces.length > 1 ? ` OR instr(roots, ${piece})` : ''})`;
    const query = `SELECT block FROM search WHERE block BETWEEN @first AND @last AND ${holds('@a')} AND ${holds('@b')}`;
    const [a = '', b = a] = pieces.filter(Boolean).reverse();
    return this.sql<number>(query)
      .pluck()
      .all({ first, last, a: toBytes(a), b: toBytes(b) });
  }

  /** For each block, the blocks in which the chains of its records began. */
  origins(): Map<number, number[]> {
    const query = `SELECT '[' || coalesce(group_concat('[' || block || ',' || origins || ']'), '') || ']' FROM search`;
    return new Map(JSON.parse(this.sql<string>(query).pluck().get() ?? '[]') as [number, number[]][]);
  }

  originsOf(block: number): number[] {
    const query = `SELECT DISTINCT chain / ${BLOCK} FROM records WHERE id >= @start AND id < @start + ${BLOCK}`;
    return this.sql<number>(query)
      .pluck()
      .all({ start: block * BLOCK });
  }
}

/** Whether a record mentions a text that `plain` has been over. With `isWide`, folders and the rule count too. */
export function mentions(text: string, isWide: number, ...[source, target, sha256, rule]: Row): number {
  if (text.length >= HASH_DIGITS && sha256?.startsWith(text)) return 1;
  const { root, paths } = split(source, target);
  const part = (path: string): string =>
    text.includes('/') ? root + path : path.slice(isWide ? 0 : path.lastIndexOf('/') + 1);
  return Number(plain([...paths.map(part), isWide ? rule : ''].join('\0')).includes(text));
}

/** Without case or accents. */
export function plain(text: string): string {
  if (!/[^\0-~]/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC')
    .toLowerCase()
    .replace(/[ßæœøłđıς]/g, (letter) => LETTERS[letter] ?? letter);
}

/** The folders above both ends, such as the home folder, are set apart: their names would match every record. */
function split(source: StoredPath, target: StoredPath | null): { root: string; paths: string[] } {
  const from = fromNative(source);
  const to = target === null ? '' : fromNative(target);
  const above = (path: string): string => path.slice(0, path.lastIndexOf('/', path.length - 2) + 1);
  let root = above(above(from));
  // A webhook's target is no path.
  const isPath = to.startsWith('/');
  while (isPath && !to.startsWith(root)) root = above(root);
  return { root, paths: [from.slice(root.length), isPath ? to.slice(root.length) : to] };
}
