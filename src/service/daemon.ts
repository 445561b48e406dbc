import { EventEmitter } from 'node:events';
import { applyTimezone, type Config } from '../config/config.ts';
import { ConfigError, formatProblem } from '../config/problems.ts';
import { Journal } from '../journal/journal.ts';
import { Limiter } from '../disk/limiter.ts';
import { Engine } from '../engine/engine.ts';
import type { Services } from '../engine/services.ts';
import { messageOf, Refusal } from '../text/errors.ts';
import { type Commands, daemonCommands } from './commands.ts';
import { serveControl } from './control.ts';
import type { Log } from './log.ts';
import { PageServer } from './page.ts';
import { watchSaves } from './saves.ts';
import { Schedules } from './schedules.ts';
import { saveMemoryWhileIdle } from './idle-memory.ts';

interface Events {
  /** It watches: at start, and after each reload, good or bad. */
  ready: [];
  reloading: [];
  stopping: [];
}

/** The life of `intray watch`: start, reload, stop. */
export class Daemon extends EventEmitter<Events> {
  readonly engine: Engine;
  readonly commands: Commands;
  readonly page: PageServer;
  readonly startedAt: number;
  /** Why the saved configuration is not the one in force. */
  configProblems: string[] = [];
  private readonly schedules: Schedules;
  // A reload or a stop never overtakes the start, or another reload.
  private readonly inTurn = new Limiter(1);
  private closeControl: (() => void) | undefined;
  private stopWatchingSaves: (() => void) | undefined;
  private isStopping = false;

  /** Takes the state folder's lock. `load` reads the configuration again. */
  constructor(
    config: Config,
    private readonly load: () => Config,
    services: Services,
    readonly log: Log,
  ) {
    super();
    this.startedAt = services.now();
    this.engine = new Engine(config, Journal.forWriting(config.state), services, { once: false });
    this.engine.on('records', log.records).on('warning', (message) => log.say('warn', message));
    setInterval(() => {
      const progress = services.progress?.();
      if (progress) log.say('info', progress);
    }, 10_000).unref();
    saveMemoryWhileIdle(this.engine);
    this.schedules = new Schedules(this.engine, log);
    this.page = new PageServer(this);
    this.commands = daemonCommands(this);
  }

  start(): Promise<void> {
    return this.inTurn.run(async () => {
      const { config } = this.engine;
      this.adopt(config);
      await this.engine.start();
      this.closeControl = await serveControl(config.state, this.commands);
      await this.page.follow();
      this.log.say('info', 'ready', { pid: process.pid, inboxes: config.inboxes.map(({ path }) => path) });
      this.schedules.check();
      this.emit('ready');
    });
  }

  /** Gives the warnings. If the new configuration is wrong, the old one stays, and this throws. */
  reload(): Promise<string[]> {
    return this.inTurn.run(async () => {
      if (this.isStopping) throw new Refusal('the daemon is stopping', 1);
      this.emit('reloading');
      try {
        const config = this.load();
        if (config.state !== this.engine.config.state)
          throw new Refusal('"state" has changed, which takes a restart');
        this.adopt(config);
        await this.engine.configure(config);
        this.configProblems = [];
        this.schedules.check();
        const pageProblems = await this.page.follow();
        this.log.say('info', 'reloaded', {
          rules: config.inboxes.reduce((count, { rules }) => count + rules.length, 0),
        });
        return [...config.warnings.map(formatProblem), ...pageProblems];
      } catch (error) {
        this.configProblems = messageOf(error).split('\n');
        this.log.say('error', `reload failed, so the old rules stay:\n${messageOf(error)}`);
        // The mend may be in a file that the old configuration did not include.
        if (error instanceof ConfigError) this.watch([...this.engine.config.sources, ...error.sources]);
        throw error;
      } finally {
        this.emit('ready');
      }
    });
  }

  /** For a signal or a saved file, where only the log hears of a failure. */
  readonly reloadQuietly = (): void => void this.reload().catch(() => undefined);

  stop(): Promise<void> {
    this.isStopping = true;
    return this.inTurn.run(async () => {
      this.emit('stopping');
      this.stopWatchingSaves?.();
      this.schedules.stop();
      await this.page.stop();
      await this.engine.stop();
      this.closeControl?.();
      this.engine.journal.close();
      this.log.say('info', 'stopped');
    });
  }

  private adopt(config: Config): void {
    applyTimezone(config);
    for (const warning of config.warnings) this.log.say('warn', formatProblem(warning));
    this.watch(config.sources);
  }

  private watch(sources: string[]): void {
    this.stopWatchingSaves?.();
    this.stopWatchingSaves = watchSaves([...new Set(sources)], this.reloadQuietly);
  }
}
