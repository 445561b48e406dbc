import { Counter, Gauge, Registry } from 'prom-client';
import type { Config } from '../config/config.ts';
import type { InboxStatus, Status } from '../operations/status.ts';
import type { Counts, Tally } from '../journal/tallies.ts';

type Sample = [labels: Record<string, string>, value: number];

/**
 * In Prometheus's text format. Inboxes and rules are named, and files never. All is read at the moment of
 * asking: prom-client's default metrics would keep a timer running in an idle daemon.
 */
export function metricsOf(status: Status, tallies: Tally[], config: Config): Promise<string> {
  const registry = new Registry();
  const add = (name: string, help: string, samples: Sample[] | number): void => {
    const all: Sample[] = typeof samples === 'number' ? [[{}, samples]] : samples;
    if (!all[0]) return;
    const settings = { name, help, labelNames: Object.keys(all[0][0]), registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
    for (const [labels, value] of all) metric.inc(labels, value);
  };
  // A series that is there from the start, at 0, lets increase() see its first file.
  const byRule = (key: keyof Counts): Sample[] => [
    ...config.inboxes.flatMap(({ name: inbox, rules }) =>
      rules.map(({ name: rule }): Sample => [{ inbox, rule }, 0]),
    ),
    ...tallies.map((tally): Sample => [{ inbox: tally.inbox, rule: tally.rule }, tally[key]]),
  ];
  const byInbox = (read: (inbox: InboxStatus) => number): Sample[] =>
    status.inboxes
      .map((inbox): Sample => [{ inbox: inbox.name }, read(inbox)])
      .filter(([, value]) => Number.isFinite(value));
  const { user, system } = process.cpuUsage();

  add('intray_files_total', 'Files that a rule has acted on.', byRule('files'));
  add('intray_bytes_total', 'Bytes in the files that a rule has acted on.', byRule('bytes'));
  add('intray_failures_total', 'Failed actions on record.', byRule('failures'));
  add('intray_undone_total', 'Files that undo has taken back from a rule.', byRule('undone'));
  add(
    'intray_inbox_files',
    'Files that an inbox holds or has in hand, by their state.',
    status.inboxes.flatMap(({ name: inbox, counts }) =>
      Object.entries(counts).map(([state, count]): Sample => [{ inbox, state }, count]),
    ),
  );
  add(
    'intray_inbox_readable',
    '1 if the inbox can be read.',
    byInbox(({ problem }) => Number(problem === null)),
  );
  add(
    'intray_inbox_paused',
    '1 if the inbox is paused.',
    byInbox(({ paused }) => Number(paused)),
  );
  add(
    'intray_inbox_free_bytes',
    'The least free space among the disks of an inbox and its destinations.',
    byInbox(({ space }) => Math.min(...space.map(({ free }) => free))),
  );
  add('intray_config_valid', '0 if the last reload failed.', Number(status.problems.length === 0));
  add('intray_build_info', 'The version, as a label.', [[{ version: status.version }, 1]]);
  add('process_start_time_seconds', 'When the daemon started.', Date.parse(status.started) / 1000);
  add('process_cpu_seconds_total', 'Processor time used, user and system.', (user + system) / 1e6);
  add('process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss());
  return registry.metrics();
}
