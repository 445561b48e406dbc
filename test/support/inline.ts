import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseConfig } from '../../src/config/load.ts';
import { nativeSystem, type System } from '../../src/disk/system.ts';
import { Journal } from '../../src/journal/journal.ts';
import { Engine } from '../../src/engine/engine.ts';
import { createTasks } from '../../src/disk/worker/tasks.ts';
import { undo } from '../../src/operations/undo.ts';
import { native } from '../../src/text/bytes.ts';
import { codedError } from '../../src/text/errors.ts';

export interface Fault {
  /** Which disk call or journal commit it strikes, counted from 0. */
  at: number;
  /** After an error the work goes on. After a crash nothing more reaches the disk or the journal. */
  kind: 'error' | 'crash';
}

export interface Rig {
  fault?: Fault;
  system?: System;
  now?: () => number;
  dryRun?: boolean;
  once?: boolean;
  /** Called before each disk call or commit, with its name and arguments. */
  before?: (name: string, ...args: unknown[]) => void;
}

export function configIn(root: string, inbox: object, top: object = {}) {
  const text = JSON.stringify({
    state: 'state',
    inboxes: [{ path: 'in', into: 'out', settle: '0s', ...inbox }],
    ...top,
  });
  return parseConfig(join(root, 'intray.yaml'), text, { HOME: join(root, 'home') });
}

/** The real engine on real files, but in this thread, with every change passing through the rig. */
export async function inline<T>(
  config: ReturnType<typeof configIn>,
  rig: Rig,
  use: (engine: Engine) => Promise<T>,
) {
  const steps: string[] = [];
  let isDead = false;
  const step = (name: string, args: unknown[]) => {
    if (isDead) throw codedError('ECRASH', 'the process is gone');
    rig.before?.(name, ...args);
    if (steps.push(name) - 1 !== rig.fault?.at) return;
    isDead = rig.fault.kind === 'crash';
    if (name === 'copyNew') {
      const bytes = readFileSync(native(args[0] as string));
      writeFileSync(native(args[1] as string), bytes.subarray(0, bytes.length >> 1));
    }
    throw codedError(isDead ? 'ECRASH' : 'EIO', `${name} was made to fail`);
  };
  const calls = Object.entries(rig.system ?? nativeSystem()).map(([name, call]) =>
    !call || name === 'leaseFindsWriter'
      ? [name, call]
      : [name, (...args: unknown[]) => (step(name, args), call(...args))],
  );
  const tasks = createTasks(Object.fromEntries(calls));
  const disk = async (task: string, ...args: unknown[]) => {
    await new Promise(setImmediate);
    if (isDead) throw codedError('ECRASH', 'the process is gone');
    return structuredClone(await tasks[task](...structuredClone(args)));
  };
  const nothing = async () => undefined;
  const parsers = { read: async () => ({ value: undefined }) };
  const homeTrash = join(config.state, '../home/Trash');
  const services = { disk, parsers, now: rig.now ?? Date.now, homeTrash, interrupt: nothing, close: nothing };

  const journal = rig.dryRun ? Journal.forReading(config.state) : Journal.forWriting(config.state);
  const commit = journal.commit.bind(journal);
  // It fails as a real commit does: at the end, with all its writes taken back.
  journal.commit = (write) => commit(() => (write(), step('commit', [])));
  const engine = new Engine(config, journal, services, { once: rig.once ?? true });
  const records = [];
  engine.on('records', (more) => records.push(...more));
  let value: T | undefined;
  try {
    value = await use(engine);
  } catch (error) {
    if (!rig.fault) throw error;
  } finally {
    await engine.stop();
    journal.close();
  }
  return { steps, records, value };
}

export function runOnce(config: ReturnType<typeof configIn>, rig: Rig = {}) {
  return inline(config, rig, async (engine) => {
    await engine.start();
    await engine.drained();
  });
}

export function undoAll(config: ReturnType<typeof configIn>, rig: Rig = {}) {
  return inline(config, rig, async (engine) => {
    await engine.upkeep.recover();
    return undo(engine, { since: 0 });
  });
}

export function readJournal({ state }: { state: string }) {
  const journal = Journal.forReading(state);
  try {
    const records = Array.from(journal.records.find({}), ({ record }) => record);
    return {
      records,
      open: journal.intents.ids().length + journal.jobs.all().length,
      filed: [...journal.filed.all()],
    };
  } finally {
    journal.close();
  }
}
