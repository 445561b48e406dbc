import type { Command } from 'commander';
import { define as definePause } from './pause.ts';

export function define(command: Command): void {
  definePause(command, false);
}
