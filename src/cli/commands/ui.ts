import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { defaultState, findConfig, userConfig } from '../../config/locate.ts';
import { findState } from '../../config/state.ts';
import { realPath } from '../../disk/mounts.ts';
import { ask, NoDaemon } from '../../service/client.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson } from '../output.ts';

export function define(command: Command): void {
  command
    .option('--no-open', 'only print the URL')
    .option('--edit', 'with a token that can also change rules, and read and file what is left')
    .action(async () => {
      const { config, json, open, edit } = optionsOf<{ open: boolean; edit?: boolean }>(command);
      const show = (url: string): void => {
        if (json) return printJson({ url });
        print(url);
        if (open && process.stdout.isTTY) openInBrowser(url);
      };
      const file = findConfig(config) ?? userConfig(process.env);
      const isFirstRun = process.stdout.isTTY && !json && !existsSync(file);
      const state = isFirstRun ? realPath(defaultState(process.env, file)) : findState(config);
      try {
        show(await ask(state, 'ui', edit ? { edit } : null));
      } catch (error) {
        if (!isFirstRun || !(error instanceof NoDaemon)) throw error;
        await (await import('../first-run.ts')).firstRun(file, state, show);
      }
    });
}

function openInBrowser(url: string): void {
  const { DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION } = process.env;
  const isMac = process.platform === 'darwin';
  const hasDisplay = isMac ? !SSH_CONNECTION : [DISPLAY, WAYLAND_DISPLAY].some(Boolean);
  if (!hasDisplay) return;
  const opener = isMac ? 'open' : 'xdg-open';
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => complain(`${opener} could not be started. Open the URL in a browser yourself.`))
    .unref();
}
