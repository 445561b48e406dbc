import { homedir } from 'node:os';

/** The working folder, unless no person chose it: systemd and cron start a program in / or at home, with no terminal. */
export function chosenFolder(): string | undefined {
  const here = process.cwd();
  const isGiven = process.env.INVOCATION_ID !== undefined || here === '/' || here === homedir();
  return isGiven && !process.stderr.isTTY ? undefined : here;
}
