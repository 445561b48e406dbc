import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { onTestFinished, vi } from 'vitest';

/** Mounts something until the test ends, or until the result is called. Needs root. */
export function mount(point: string, ...args: string[]) {
  mkdirSync(point, { recursive: true });
  execFileSync('mount', [...args, point], { stdio: 'pipe' });
  const unmount = () => void spawnSync('umount', ['--lazy', point]);
  onTestFinished(unmount);
  return unmount;
}

export function mountMemory(point: string, size = '8m') {
  return mount(point, '-t', 'tmpfs', '-o', `size=${size}`, 'tmpfs');
}

/** A new file system in an image file, on a loop device. */
export function mountImage(point: string, image: string, type: 'ext4' | 'exfat') {
  execFileSync('truncate', ['-s', '32M', image]);
  execFileSync(`mkfs.${type}`, type === 'ext4' ? ['-q', image] : [image], { stdio: 'pipe' });
  return mount(point, '-o', 'loop', '-t', type === 'ext4' ? 'ext4' : 'exfat-fuse', image);
}

/** Runs a FUSE file system in the foreground until the test ends. Gives its process, which can be stopped. */
export async function mountFuse(point: string, program: string, ...args: string[]) {
  mkdirSync(point, { recursive: true });
  const child = spawn(program, [...args, point], { stdio: 'ignore' });
  onTestFinished(() => {
    child.kill('SIGKILL');
    spawnSync('umount', ['--lazy', point]);
  });
  await vi.waitUntil(() => readFileSync('/proc/self/mountinfo', 'utf8').includes(` ${point} `), 30_000);
  return child;
}

/** How to start a command as a container does: it sees no other process, and can lease only its own files. */
export const IN_CONTAINER =
  'unshare --pid --fork --kill-child --mount-proc setpriv --bounding-set=-lease,-sys_ptrace --inh-caps=-all'.split(
    ' ',
  );

/** How to start a command as root without its right to read and write everything. */
export const WITHOUT_PRIVILEGE =
  process.getuid?.() === 0
    ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search,-fowner', '--inh-caps=-all']
    : [];
