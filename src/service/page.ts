import type { Listen } from '../config/settings.ts';
import { Limiter } from '../disk/limiter.ts';
import { codeOf, messageOf, Refusal } from '../text/errors.ts';
import type { Backend } from '../web/backend.ts';
import type { Serving } from '../web/server.ts';
import type { Daemon } from './daemon.ts';

const ON_DEMAND: Listen = { host: '127.0.0.1', port: 7373 };

const ADVICE: Record<string, string> = {
  EADDRINUSE: 'another program has that port. Stop it, or choose another port in "web.listen"',
  EACCES: 'this user may not take that port. Choose one above 1023 in "web.listen"',
  EADDRNOTAVAIL: 'this machine has no such address. Change "web.listen"',
};

/** The life of the page's server. Nothing of the web stack is loaded until it first starts. */
export class PageServer {
  /** `configured` is the address in the configuration that it was started for, if any. */
  private current: { serving: Serving; configured: Listen | undefined } | undefined;
  private readonly inTurn = new Limiter(1);
  private scrape: Promise<string> | undefined;
  private isStopped = false;

  constructor(private readonly daemon: Daemon) {}

  /** Starts, moves or stops it, as the configuration says. Filing goes on if it cannot; this gives why not. */
  follow(): Promise<string[]> {
    return this.inTurn.run(async () => {
      const wanted = this.daemon.engine.config.web?.listen;
      const { configured } = this.current ?? {};
      if (wanted?.host === configured?.host && wanted?.port === configured?.port) return [];
      await this.close();
      try {
        if (wanted) await this.open(wanted);
        return [];
      } catch (error) {
        this.daemon.log.say('error', messageOf(error));
        return [messageOf(error)];
      }
    });
  }

  /** With the token. Starts the server if need be. */
  url(forEditing = false): Promise<string> {
    return this.inTurn.run(async () => {
      if (this.isStopped) throw new Refusal('the daemon is stopping', 1);
      const { url, tokens } =
        this.current?.serving ?? (await this.open(this.daemon.engine.config.web?.listen));
      return `${url}?token=${forEditing ? tokens.edit : tokens.plain}`;
    });
  }

  stop(): Promise<void> {
    this.isStopped = true;
    return this.inTurn.run(() => this.close());
  }

  private async open(configured: Listen | undefined): Promise<Serving> {
    const { serve } = await import('../web/server.ts');
    const listen = configured ?? ON_DEMAND;
    try {
      const serving = await serve(this.backend(), listen).catch((error: unknown) => {
        if (configured || codeOf(error) !== 'EADDRINUSE') throw error;
        return serve(this.backend(), { ...listen, port: 0 });
      });
      this.current = { serving, configured };
      this.daemon.log.say('info', `the page is at ${serving.url}`, { url: serving.url });
      return serving;
    } catch (error) {
      const isOfListening = (error as NodeJS.ErrnoException).syscall === 'listen';
      const why = (isOfListening ? ADVICE[codeOf(error) ?? ''] : undefined) ?? messageOf(error);
      const host = listen.host.includes(':') ? `[${listen.host}]` : listen.host;
      throw new Refusal(`the page cannot be served at ${host}:${listen.port}: ${why}`, 1);
    }
  }

  private async close(): Promise<void> {
    await this.current?.serving.close();
    this.current = undefined;
  }

  private backend(): Backend {
    const { daemon } = this;
    const { engine, commands } = daemon;
    return {
      engine,
      commands,
      // Anyone may ask, and each reading takes a disk thread, so those who ask together share one.
      metrics: () =>
        (this.scrape ??= import('./metrics.ts')
          .then(async ({ metricsOf }) =>
            metricsOf(await commands.status(null), engine.journal.tallies.byRule(), engine.config),
          )
          .finally(() => (this.scrape = undefined))),
      onChange: (listener) => {
        engine.on('progress', listener).on('records', listener);
        daemon.on('ready', listener);
        return () => {
          engine.off('progress', listener).off('records', listener);
          daemon.off('ready', listener);
        };
      },
    };
  }
}
