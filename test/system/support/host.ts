import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

const ROOT = join(import.meta.dirname, '../../..');
export const CACHE = process.env.INTRAY_TEST_CACHE ?? '/var/cache/intray-test';

/** Runs a script on this machine, at low priority, and gives its output. */
export async function onHost(script: string, env = {}) {
  const options = { cwd: ROOT, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
  const { stdout } = await promisify(execFile)(
    'nice',
    ['bash', '--norc', '-euo', 'pipefail', '-c', script],
    options,
  ).catch((error) => Promise.reject(new Error(`${error.message}\n${error.stdout.slice(-4000)}`)));
  return stdout.trim();
}

/** The folder that a script of this folder fills. It is kept until the script or Node changes. */
export async function cached(name: string) {
  const script = join(import.meta.dirname, `${name}.sh`);
  const key = createHash('sha256').update(readFileSync(script)).update(process.version).digest('hex');
  const folder = join(CACHE, `${name}-${key.slice(0, 12)}`);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}.`);
  try {
    await onHost('cd "$DRAFT"; bash -euo pipefail "$SCRIPT"', {
      DRAFT: draft,
      SCRIPT: script,
      SOURCES: await debianSources(),
    });
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** Where this machine gets Debian from. */
async function debianSources() {
  const list = `apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u`;
  return (await onHost(list)) || onHost(`apt-get update -qq; ${list}`);
}

/** The code blocks of one section of a page in docs/. */
export function blocksOf(page: string, heading: string) {
  const sections = readFileSync(join(ROOT, 'docs', page), 'utf8').split(/^##+ /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  if (!section) throw new Error(`docs/${page} has no section "${heading}"`);
  return Array.from(section.matchAll(/^```\w+\n(.*?)^```/gms), ([, block]) => block);
}
