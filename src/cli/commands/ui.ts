import { spawn } from 'node:child_process';
import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { ask } from '../../service/client.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson } from '../output.ts';

export function define(command: Command): void {
  command.option('--no-open', 'only print the URL').action(async () => {
    const { config, json, open } = optionsOf<{ open: boolean }>(command);
    const url = await ask(findState(config), 'ui', null);
    if (json) return printJson({ url });
    print(url);
    if (open && process.stdout.isTTY) openInBrowser(url);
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
