import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { cached, CACHE, onHost } from './host.ts';

// The guest has no network, so npm installs the tarball from here, into what becomes the guest's /usr/local.
const INSTALL = `
  mkdir "$WORK/local"
  npm pack --ignore-scripts --silent --pack-destination "$WORK"
  npm install --global --prefix "$WORK/local" --ignore-scripts --prefer-offline --no-audit "$WORK"/intray-*.tgz
  install "$NODE" "$WORK/local/bin/node"
  install -D test/system/support/agent "$WORK/local/sbin/agent"
  mke2fs -q -t ext4 -d "$WORK/local" "$WORK/package" 1G
  cp --sparse=always "$IMAGE/disk" "$IMAGE/kernel" "$WORK"`;

const KERNEL = 'root=/dev/nvme0n1 rootwait rw console=ttyS0 panic=-1 no_timer_check';
// QEMU translates a program again for each new address that it is loaded at.
const SPEED = 'norandmaps mitigations=off';
// An emulated machine on a busy host can be slower than systemd expects of any.
const PATIENCE = 'systemd.default_timeout_start_sec=600';

/** Debian with intray installed, in QEMU. It is emulated in software, and has no network but its own loopback. */
export class Guest {
  private work: string;
  private qemu: ChildProcess;
  private ended: Promise<unknown>;
  private answers: AsyncIterator<string>;

  async create() {
    const image = await cached('guest-image');
    this.work = mkdtempSync(join(CACHE, 'guest.'));
    await onHost(`umask 022; ${INSTALL}`, { WORK: this.work, IMAGE: image, NODE: process.execPath });
  }

  async boot() {
    const disk = (file: string, number: number) =>
      `-drive file=${file},id=${file},if=none,format=raw,cache=unsafe -device nvme-ns,drive=${file},nsid=${number}`;
    const options = [
      '-accel tcg -cpu Nehalem -smp 1 -m 2G -nic none -nodefaults -display none -no-reboot -serial file:console',
      `-device nvme,serial=disks ${disk('disk', 1)} ${disk('package', 2)} -device virtio-rng -kernel kernel`,
      '-device virtio-serial -chardev stdio,id=agent -device virtserialport,chardev=agent,name=agent',
    ].flatMap((line) => line.split(' '));
    const command = ['nice', 'qemu-system-x86_64', ...options, '-append', `${KERNEL} ${SPEED} ${PATIENCE}`];
    this.qemu = spawn('setpriv', ['--pdeathsig', 'KILL', ...command], {
      cwd: this.work,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.ended = once(this.qemu, 'exit');
    this.answers = createInterface(this.qemu.stdout)[Symbol.asyncIterator]();
    await this.answer();
  }

  /** Runs a script as root, until its first failure. */
  async attempt(script: string) {
    this.qemu.stdin.write(`${Buffer.from(script).toString('base64')}\n`);
    const [code, output] = (await this.answer()).split(' ');
    return { code: Number(code), output: Buffer.from(output, 'base64').toString().trim() };
  }

  async run(script: string) {
    const { code, output } = await this.attempt(script);
    if (code !== 0) throw new Error(`exit code ${code} from:\n${script}\n${output}`);
    return output;
  }

  /** Waits for a command to succeed. */
  until(condition: string) {
    return this.run(`until ${condition}; do [ $SECONDS -lt 500 ]; sleep 1; done >/dev/null 2>&1`);
  }

  write(path: string, text: string) {
    return this.run(`
      base64 -d <<<'${Buffer.from(text).toString('base64')}' | install -D -m 644 /dev/stdin ${path}.new
      mv ${path}.new ${path}`);
  }

  async reboot() {
    this.qemu.stdin.write(`${Buffer.from('systemctl reboot').toString('base64')}\n`);
    await this.ended;
    await this.boot();
  }

  /** All that the guest has not written to its disk is lost. */
  async kill() {
    this.qemu?.kill('SIGKILL');
    await this.ended;
  }

  async destroy() {
    await this.kill();
    if (this.work) rmSync(this.work, { recursive: true, force: true });
  }

  private async answer(): Promise<string> {
    const { value, done } = await this.answers.next();
    if (done)
      throw new Error(`QEMU ended:\n${readFileSync(join(this.work, 'console'), 'utf8').slice(-4000)}`);
    return value;
  }
}
