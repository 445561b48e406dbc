import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { onTestFinished } from 'vitest';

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

/** How to start a command as root without its right to read and write everything. */
export const WITHOUT_PRIVILEGE =
  process.getuid?.() === 0
    ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search,-fowner', '--inh-caps=-all']
    : [];
