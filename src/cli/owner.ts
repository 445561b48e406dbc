import type { Config } from '../config/config.ts';
import { Journal } from '../journal/journal.ts';
import { Pipeline, type PipelineOptions } from '../pipeline/pipeline.ts';
import { type Services, startServices } from '../pipeline/services.ts';
import { type Argument, ask, NoDaemon, type Reply } from '../service/client.ts';
import { stateCommands, type StateCommands } from '../service/commands.ts';
import { complain } from './output.ts';

export interface Holding extends Omit<PipelineOptions, 'once'> {
  dryRun?: boolean;
  services?: Services;
}

/** Lends a pipeline for a single pass. Unless it is a dry run, this process holds the state meanwhile. */
export async function withPipeline<T>(
  config: Config,
  holding: Holding,
  use: (pipeline: Pipeline) => Promise<T>,
): Promise<T> {
  const { dryRun, services = startServices(), ...options } = holding;
  const journal = dryRun ? Journal.forReading(config.state) : Journal.forWriting(config.state);
  const pipeline = new Pipeline(config, journal, services, { ...options, once: true }).on(
    'warning',
    complain,
  );
  try {
    return await use(pipeline);
  } finally {
    await pipeline.stop();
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
  return withPipeline(config, {}, async (pipeline) => {
    await pipeline.housekeeper.recover();
    return {
      reply: (await stateCommands(pipeline)[command](argument as never)) as Reply<K>,
      byDaemon: false,
    };
  });
}
