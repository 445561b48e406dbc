import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { Journal } from '../../journal/journal.ts';
import type { ActionRecord } from '../../journal/record.ts';
import type { RecordFilter } from '../../journal/records.ts';
import { countOption, optionsOf, sinceOption } from '../options.ts';
import { complain, endWithReader, flush } from '../output.ts';
import { printRecords } from '../records.ts';
import { stopSignal } from '../signals.ts';

interface Options {
  since?: number;
  failed?: boolean;
  rule?: string;
  limit?: number;
  follow?: boolean;
}

const ON_A_TERMINAL = 30;
const PRINTED_TOGETHER = 1000;
const FOLLOW_EVERY_MS = 200;

export function define(command: Command): void {
  command
    .argument('[text]', 'part of a name, or a hash')
    .option('--since <time>', 'such as 2h or 2026-01-31', sinceOption)
    .option('--failed', 'only what failed')
    .option('--rule <name>', 'only what this rule did')
    .option('--limit <count>', `only the latest (default on a terminal: ${ON_A_TERMINAL})`, countOption)
    .option('-f, --follow', 'go on, and print new records as they come')
    .action(async (text?: string) => {
      const { config, json, since, failed, rule, follow, ...options } = optionsOf<Options>(command);
      const limit = options.limit ?? (process.stdout.isTTY ? ON_A_TERMINAL : undefined);
      const state = findState(config);
      const filter = { text, since, rule, status: failed ? 'failed' : undefined };
      endWithReader();
      const first = await show(state, filter, limit, json);
      if (first.count === 0 && !json && !follow)
        complain(
          text === undefined
            ? `Nothing ${(since ?? rule ?? failed) ? 'of that kind ' : ''}is on record.`
            : `No record mentions "${text}".`,
          'dim',
        );
      if (first.count === limit && options.limit === undefined && !follow)
        complain(`The latest ${limit}; --limit shows more.`, 'dim');
      if (!follow) return;
      const stopped = stopSignal();
      for (let after = first.lastId; !(await Promise.race([stopped, sleep(FOLLOW_EVERY_MS)]));) {
        after = (await show(state, { ...filter, after }, undefined, json)).lastId;
      }
    });
}

// The journal is opened each time, since it may not exist yet when following begins.
async function show(
  state: string,
  filter: RecordFilter,
  limit: number | undefined,
  json: boolean | undefined,
): Promise<{ count: number; lastId: number }> {
  const journal = Journal.forReading(state);
  try {
    const lastId = journal.records.lastId();
    const records: ActionRecord[] = [];
    let count = 0;
    for (const { record } of journal.records.find({ ...filter, before: lastId + 1 }, limit)) {
      count++;
      if (records.push(record) < PRINTED_TOGETHER) continue;
      printRecords(records.splice(0), { json, dated: true });
      await flush();
    }
    printRecords(records, { json, dated: true });
    return { count, lastId };
  } finally {
    journal.close();
  }
}
