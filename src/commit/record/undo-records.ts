import { basename } from 'node:path';
import { decodeJob } from '../stored.ts';
import type { Transaction } from './transaction.ts';
import type { Result, UndoPurpose } from '../work.ts';

/** Puts the outcome of reversing one record into a transaction. */
export function writeUndo(
  transaction: Transaction,
  { outcome, operation }: Result,
  { undoes, original }: UndoPurpose,
): void {
  if (outcome.status === 'again' || outcome.status === 'open') return;
  const { record, chain, detail } = undoes;
  const { inbox, rule, event, id, size, sha256 } = record;
  const source = { path: operation.sources[0].path, stat: { size }, sha256 };
  const draft = { inbox, rule, event, action: 'undo', source, undoes: id };
  if (outcome.status !== 'done') {
    const remarks =
      outcome.status === 'skipped'
        ? { reason: outcome.reason }
        : {
            error:
              'message' in outcome
                ? outcome.message
                : outcome.status === 'changed'
                  ? CHANGED
                  : 'it is the only copy, so it stays',
          };
    transaction.write(
      { ...draft, status: outcome.status === 'skipped' ? 'skipped' : 'failed', ...remarks },
      chain,
    );
    return;
  }
  const { result } = outcome;
  const { to } = operation;
  const name = basename(record.from);
  const isRenamed = result && typeof to === 'object' && !result.path.endsWith(`/${name}`);
  const orOther = typeof to === 'object' && to.name !== name ? ', or another of its set,' : '';
  const warning = isRenamed
    ? `the name ${name}${orOther} is taken now, so it came back under another`
    : outcome.warning;
  transaction.write({ ...draft, to: result?.path, status: 'done', warning }, chain);

  const { store } = transaction;
  if (!store) return;
  store.records.markUndone(id);
  store.filed.removeRecord(id);
  const [left] = outcome.left;
  if (!left) store.seen.removeAt(source.path, operation.sources[0].stat.ino);
  // What was still to be done for this file, or was to be tried again, is called off.
  for (const saved of [source.path, record.from].map((path) => store.jobs.at(path))) {
    if (saved && decodeJob(saved).chain === chain) store.jobs.remove(saved.id);
  }

  const restored = result ?? original ?? left;
  if (!restored) return;
  const memory = {
    arrived: transaction.now,
    event,
    fired: [],
    sha256: restored.sha256,
    filedAs: detail.filedAs,
    restored: true,
  };
  store.seen.put(restored.path, restored.stat, memory, transaction.now);
  if (detail.filedAs === undefined) return;
  for (const { path, stat, sha256: hash } of outcome.members ?? [restored]) {
    if (hash) store.filed.add(detail.filedAs, { path, size: stat.size, sha256: hash });
  }
}

export const CHANGED = 'it has changed since, so it stays where it is';
