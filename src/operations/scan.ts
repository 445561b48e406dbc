import type { Inbox } from '../config/config.ts';
import type { ActionRecord } from '../journal/record.ts';
import { Refusal } from '../text/errors.ts';
import { unknownWord } from '../text/suggest.ts';
import type { Engine } from '../engine/engine.ts';

export interface Pass {
  records: ActionRecord[];
  /** Why some inboxes had no pass. */
  problems: string[];
}

/** A pass by the running daemon. It ends when the files that were finished by then have been dealt with. */
export async function scan(engine: Engine, inboxes: Inbox[], rule: string | undefined): Promise<Pass> {
  const known = inboxes.flatMap(({ rules }) =>
    rules.filter(({ isEnabled }) => isEnabled).map(({ name }) => name),
  );
  if (rule !== undefined && !known.includes(rule)) throw new Refusal(unknownWord('rule', rule, known));
  const pass: Pass = { records: [], problems: [] };
  const listen = (records: ActionRecord[]): void => {
    for (const record of records)
      if (inboxes.some(({ name }) => name === record.inbox)) pass.records.push(record);
  };
  const passOver = async ({ path, name }: Inbox): Promise<void> => {
    if (engine.isPaused(path)) return void pass.problems.push(`the inbox ${name} is paused`);
    engine.upkeep.retryAll(path, {});
    if (!(await engine.fire(path, ...(rule === undefined ? [] : [rule]))))
      pass.problems.push(engine.watchers.get(path)?.problem ?? `the pass over ${name} was cut short`);
  };
  engine.on('records', listen);
  await Promise.all(inboxes.map(passOver)).finally(() => engine.off('records', listen));
  return pass;
}
