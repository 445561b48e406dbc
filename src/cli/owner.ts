import type { Config } from '../config/config.ts';
import { Journal } from '../journal/journal.ts';
import type { EngineOptions } from '../engine/dispatcher.ts';
import { Engine } from '../engine/engine.ts';
import { type Services, startServices } from '../engine/services.ts';
import { type Argument, ask, NoDaemon, type Reply } from '../service/client.ts';
import { stateCommands, type StateCommands } from '../service/commands.ts';
import { complain } from './output.ts';

export interface Holding extends Omit<EngineOptions, 'once'> {
  dryRun?: boolean;
  services?: Services;
}

/** Lends an engine for a single pass. Unless it is a dry run, this process holds the state meanwhile. */
export async function withEngine<T>(
  config: Config,
  holding: Holding,
  use: (engine: Engine) => Promise<T>,
): Promise<T> {
  const { dryRun, services = startServices(), ...options } = holding;
  const journal = dryRun ? Journal.forReading(config.state) : Journal.forWriting(config.state);
  const engine = new Engine(config, journal, services, { ...options, once: true }).on('warning', complain);
  try {
    return await use(engine);
  } finally {
    await engine.stop();
    journal.close();
    await services.close();
  }
}

/** Has the daemon carry out a command; or, if none runs, takes the state and does it here. */
export async function askOwner<K extends keyof StateCommands>(
  config: Config,
  command: K,
  argument: Argument<K>,
): Promise<{ reply: Reply<K>; byDaemon: boolean }> {
  try {
    return { reply: await ask(config.state, command, argument), byDaemon: true };
  } catch (error) {
    if (!(error instanceof NoDaemon)) throw error;
  }
  return withEngine(config, {}, async (engine) => {
    await engine.upkeep.recover();
    return {
      reply: (await stateCommands(engine)[command](argument as never)) as Reply<K>,
      byDaemon: false,
    };
  });
}
