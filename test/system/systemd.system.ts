import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { Guest } from './support/guest.ts';
import { blocksOf } from './support/host.ts';

const [IN, OUT, CONFIG] = ['/srv/files/incoming', '/srv/files/sorted', '/etc/intray/intray.yaml'];
const [YAML, INSTALL] = blocksOf('service.md', 'A system service');
const CIFS = 'username=scanner,password=secret,uid=intray';

const guest = new Guest();
const run = (script: string) => guest.run(script);
const linesOf = async (script: string) => (await run(script)).split('\n').filter(Boolean);
/** The service's log since the test began. */
const log = (flags = '') =>
  run(`journalctl --sync; journalctl -q -o cat -t intray --since "$(cat /run/since)" ${flags}`);
const logged = (text: string) =>
  guest.until(`journalctl -t intray --since "$(cat /run/since)" | grep -F '${text}'`);
const property = (name: string) => run(`systemctl show intray --value -p ${name}`);
const drop = (path: string) => run(`echo ${path} >${path}`);
const filed = (name: string, folder = OUT) => guest.until(`find ${folder} -name ${name} | grep .`);

/** Once a file that came later is filed, the service has had its chance at all that came before. */
async function fileOne(name: string) {
  await drop(`${IN}/${name}`);
  await filed(name);
  await guest.until(`[ ! -e ${IN}/${name} ]`);
}

const SUDOER = 'runuser -u admin --';
const LOGIN = 'ssh -n -o StrictHostKeyChecking=no -o LogLevel=error admin@localhost';

async function asAdmin(script: string, how = SUDOER) {
  await guest.write('/tmp/script', script);
  return run(`${how} bash -e /tmp/script`);
}

beforeAll(async () => {
  await guest.create();
  await guest.boot();
  await run(`
    useradd -m -s /bin/bash admin
    echo 'admin ALL=NOPASSWD: ALL' >/etc/sudoers.d/admin
    ssh-keygen -q -t ed25519 -N '' -f /root/.ssh/id_ed25519
    install -D -o admin /root/.ssh/id_ed25519.pub /home/admin/.ssh/authorized_keys
    useradd -m -s /bin/bash -G staff scanner
    echo scanner:secret | chpasswd -c SHA256
    systemctl start ssh`);
});
afterAll(() => guest.destroy());

beforeEach(async ({ onTestFailed }) => {
  await run('echo @$EPOCHREALTIME >/run/since');
  onTestFailed(async () =>
    console.log(
      await run(
        'cat /proc/locks; journalctl -n 40 --no-hostname SYSLOG_IDENTIFIER=intray + _TRANSPORT=kernel + UNIT=intray.service | cut -c -400; timeout 60 intray status || :',
      ),
    ),
  );
});

describe('the system service', () => {
  test('starts and files, installed as the manual says', async () => {
    await guest.write(CONFIG, YAML);
    await asAdmin(INSTALL);
    await fileOne('a.pdf');
    await logged(`move      ${IN}/a.pdf  -> ${OUT}/Documents/a.pdf  (by kind)`);
    expect(await log('-p warning')).toBe('');
    expect(await run(`stat -c %U:%G:%a ${OUT}/Documents`)).toBe('intray:staff:2775');
    await guest.until(`systemctl status intray | grep 'Watching 1 inbox.* 1 filed today'`);
  });

  test('is found by root, though the configuration names no state', async () => {
    expect(YAML).not.toContain('state:');
    expect(JSON.parse(await asAdmin('sudo intray status --json')).pid).toBe(
      Number(await property('MainPID')),
    );
  });

  test('keeps its rules after a mistake, and logs that as an error with the whole path', async () => {
    await guest.write(CONFIG, YAML.replace('move:', 'mvoe:'));
    expect((await guest.attempt('systemctl reload intray')).code).not.toBe(0);
    await logged('mvoe');
    expect(await log('-p err')).toMatch(/^\/etc\/intray\/intray.yaml:\d+:\d+ .*mvoe/m);
    await fileOne('old-rules.pdf');
  });

  test('logs JSON lines by default, with their priorities', async () => {
    const failing = `rules:\n      - { when: { name: bad.txt }, then: { run: 'false' } }`;
    await guest.write(CONFIG, YAML.replace('log: text\n', '').replace('rules:', failing));
    await run('systemctl reload intray');
    await drop(`${IN}/bad.txt`);
    await logged('"failed"');
    expect(JSON.parse((await log('-p warning')).split('\n').at(-1))).toMatchObject({
      level: 50,
      from: `${IN}/bad.txt`,
    });
    await run(`rm ${IN}/bad.txt`);
    await guest.write(CONFIG, YAML);
  });

  test('files from an inbox that was renamed away and made again', async () => {
    await run(`mv ${IN} ${IN}.old; install -d -o intray -g staff -m 2775 ${IN}`);
    await fileOne('again.pdf');
    expect(await linesOf(`find /srv/files -name 'again*'`)).toEqual([`${OUT}/Documents/again.pdf`]);
  });

  test('can use the folders that "sudo intray run" made', async () => {
    await run(
      `systemctl stop intray; echo 1 >${IN}/first.mp3; sed -i 's/^    into:/    settle: 0s\\n&/' ${CONFIG}`,
    );
    await asAdmin('sudo intray run');
    expect(await run(`stat -c %U:%G:%a "$(dirname ${OUT}/*/first.mp3)"`)).toBe('intray:staff:2775');
    expect(await run('find /var/lib/intray ! -user intray')).toBe('');
    await guest.write(CONFIG, YAML);
    await run('systemctl start intray');
    await fileOne('second.mp3');
  });

  test('"check" refuses zstd where its binary is missing', async () => {
    await guest.write(
      '/tmp/zstd.yaml',
      'inboxes: { path: /tmp, rules: { then: { compress: { format: zstd, to: /srv } } } }',
    );
    const hide =
      'mount -t tmpfs none /usr/local/lib/node_modules/intray/node_modules/@toondepauw/node-zstd-linux-*';
    const { code, output } = await guest.attempt(
      `unshare -m sh -c '${hide} && intray check -c /tmp/zstd.yaml'`,
    );
    expect([code, output]).toEqual([2, expect.stringMatching(/zstd.yaml:1:\d+ .*zstd.*gzip/)]);
  });

  test('is restarted by the watchdog when it hangs, and after a kill', async () => {
    await guest.write('/run/systemd/system/intray.service.d/quick.conf', '[Service]\nWatchdogSec=30s\n');
    await run('systemctl daemon-reload; systemctl kill -s KILL intray');
    await logged('ready');
    await guest.until('systemctl is-active intray');
    const pid = await property('MainPID');
    // The running daemon keeps the short limit, and the next has the usual one.
    await run(`rm -r /run/systemd/system/intray.service.d; systemctl daemon-reload; kill -STOP ${pid}`);
    await guest.until(`journalctl -u intray | grep 'Watchdog timeout'`);
    await fileOne('revived.pdf');
    expect(await property('MainPID')).not.toBe(pid);
  });
});

describe('uploads', () => {
  const ftp = (path: string) => `curl -sS -u scanner:secret -T - ftp://127.0.0.1/${path}`;

  beforeAll(async () => {
    const share = (name: string, path: string) => `[${name}]\npath = ${path}\nread only = no\n`;
    await guest.write(
      '/etc/samba/smb.conf',
      `[global]\nload printers = no\nkernel oplocks = yes\nsmb2 leases = no\n${share('incoming', IN)}${share('share', '/srv/smb')}`,
    );
    await run(`
      install -d -o scanner /srv/smb /srv/smb/{in,out}
      printf 'secret\\nsecret\\n' | smbpasswd -s -a scanner
      printf 'write_enable=YES\\nlocal_umask=022\\n' >>/etc/vsftpd.conf
      systemctl start smbd vsftpd
      mkdir /mnt/incoming`);
    await guest.until(`mount -t cifs -o ${CIFS} //127.0.0.1/incoming /mnt/incoming`);
    await guest.until(`ss -Hltn 'sport = 21' | grep .`);
  });

  test('through Samba, SFTP and FTP that pause in the middle are filed once, whole', async () => {
    const senders = {
      samba: 'dd of=/mnt/incoming/samba.bin bs=64k oflag=sync',
      sftp: `curl -sSk -u scanner:secret -T - sftp://127.0.0.1${IN}/sftp.bin`,
      ftp: ftp(`${IN}/ftp.bin`),
    };
    await run(
      'head -c 1M /dev/urandom >/tmp/half; head -c 1M /dev/urandom >/tmp/rest; cat /tmp/{half,rest} >/tmp/whole',
    );
    for (const [name, sender] of Object.entries(senders)) {
      await run(
        `mkfifo /tmp/${name}; systemd-run -u send-${name} sh -c 'cat /tmp/half /tmp/${name} | ${sender}'`,
      );
      await guest.until(`[ $(stat -c %s ${IN}/${name}.bin) -gt 900000 ]`);
    }
    await fileOne('later.pdf');
    await fileOne('later-still.pdf');
    expect(await linesOf(`ls ${IN}`)).toEqual(['ftp.bin', 'samba.bin', 'sftp.bin']);

    for (const name of Object.keys(senders)) await run(`cat /tmp/rest >/tmp/${name}`);
    await guest.until(`[ -z "$(ls -A ${IN})" ]`);
    const copies = `find ${OUT} -name '*.bin' -printf '%f ' -exec cmp {} /tmp/whole ';' -printf 'whole\\n' | sort`;
    expect(await linesOf(copies)).toEqual(['ftp.bin whole', 'samba.bin whole', 'sftp.bin whole']);
    expect(await log('-p warning')).toBe('');
  });

  test('a file under a Samba oplock is in use, which is no failure', async () => {
    // Hidden at first, since the service's first look breaks the oplock.
    await run(`
      install -o scanner -g staff -m 664 <(echo held) ${IN}/.held
      systemd-run sh -c 'exec </mnt/incoming/.held; cat /tmp/samba'`);
    await guest.until(`grep "LEASE.*WRITE.*:$(stat -c %i ${IN}/.held) " /proc/locks`);
    await run(`mv ${IN}/.held ${IN}/held.txt`);
    await fileOne('after-held.pdf');
    await run(': >/tmp/samba');
    await filed('held.txt');
    expect(await log('-p warning')).toBe('');
    await guest.until('umount /mnt/incoming');
  });

  test('one of mode 0600 is explained; with --any-owner it is filed, and keeps its owner', async () => {
    await run(`sed -i /^local_umask/d /etc/vsftpd.conf; systemctl restart vsftpd`);
    await guest.until(`echo private | ${ftp(`${IN}/private.txt`)}`);
    await logged('private.txt');
    const said = await log('-p warning');
    for (const part of [
      RegExp(`scanner|user ${await run('id -u scanner')}`),
      /0?600/,
      /--any-owner|service\.md/,
    ])
      expect(said).toMatch(part);

    await asAdmin(blocksOf('service.md', 'Uploads that only their owner can read')[0]);
    await guest.until(`[ ! -e ${IN}/private.txt ]`);
    expect(await run(`stat -c %U:%G:%a ${OUT}/*/private.txt`)).toBe('scanner:staff:600');
  });
});

describe('shares', () => {
  const inbox = (path: string, into: string) =>
    `  - { path: ${path}, into: ${into}, rules: { then: { move: . } } }\n`;

  beforeAll(async () => {
    await run(`
      install -d -o intray /srv/nfs /srv/nfs/in /srv/files/{to-cifs,from-shares}
      echo '/srv/nfs 127.0.0.1(rw,no_subtree_check,no_root_squash)' >/etc/exports
      printf '[nfsd]\\ngrace-time=10\\n' >>/etc/nfs.conf
      systemctl start nfs-server
      mkdir /mnt/{nfs,cifs}
      mount -t nfs -o hard,timeo=50 127.0.0.1:/srv/nfs /mnt/nfs
      mount -t cifs -o ${CIFS} //127.0.0.1/share /mnt/cifs`);
    const more = [
      inbox('/mnt/nfs/in', '/srv/files/from-shares'),
      inbox('/mnt/cifs/in', '/srv/files/from-shares'),
      inbox('/srv/files/to-cifs', '/mnt/cifs/out'),
    ];
    await run('systemctl stop intray');
    await guest.write(CONFIG, YAML + more.join(''));
    await run('intray service install --system; systemctl daemon-reload; systemctl start intray');
  });

  afterAll(async () => {
    await run('nft flush ruleset; systemctl stop intray; umount -l /mnt/{nfs,cifs}');
    await guest.write(CONFIG, YAML);
    await run('intray service install --system; systemctl daemon-reload');
  });

  test('inboxes on NFS and CIFS are served', async () => {
    await drop('/srv/nfs/in/nfs.txt');
    await drop('/srv/smb/in/cifs.txt');
    await guest.until('[ -z "$(find /srv/{nfs,smb}/in -type f)" ]');
    expect(await linesOf('cat /srv/files/from-shares/*')).toEqual([
      '/srv/smb/in/cifs.txt',
      '/srv/nfs/in/nfs.txt',
    ]);
  });

  test('what CIFS cannot keep is said once', async () => {
    for (const name of ['1.txt', '2.txt', '3.txt']) {
      await drop(`/srv/files/to-cifs/${name}`);
      await logged(`/mnt/cifs/out/${name}`);
    }
    // On a busy host, a share may also be too slow to count as answering.
    const warnings = (await log('-p warning')).split('\n').filter((line) => !line.includes('not answer'));
    expect(warnings).toEqual([expect.stringContaining('mode')]);
  });

  test('a file waits for a destination whose server is down, and goes there when it is back', async () => {
    await run('systemctl stop smbd');
    await drop('/srv/files/to-cifs/patient.txt');
    await fileOne('smbd-is-down.pdf');
    await fileOne('smbd-is-still-down.pdf');
    expect(await run('ls /srv/files/to-cifs')).toBe('patient.txt');
    await run('systemctl start smbd');
    await guest.until('[ ! -e /srv/files/to-cifs/patient.txt ]');
    expect(await run('cat /srv/smb/out/patient*')).toBe('/srv/files/to-cifs/patient.txt');
  });

  test('a server that stops answering holds up only its own inbox', async () => {
    const pid = await property('MainPID');
    await run(
      `nft 'add table inet t; add chain inet t c { type filter hook input priority 0; }; add rule inet t c tcp dport 2049 drop'`,
    );
    await drop('/srv/nfs/in/late.txt');
    await guest.until(`timeout 200 intray status | grep -i '/mnt/nfs.*answer'`);
    await fileOne('meanwhile.pdf');
    await run('nft flush ruleset');
    await filed('late.txt', '/srv/files/from-shares');
    expect(await property('MainPID')).toBe(pid);
  });
});

describe('after the next boot', () => {
  const COUNT = 600;

  /** Returns while some of the files are filed and some are not. */
  async function burst(name: string) {
    await run(`
      systemctl stop intray
      for i in $(seq ${COUNT}); do printf '${name}-%s.txt %8000s\\n' $i >${IN}/${name}-$i.txt; done
      sync
      systemctl start --no-block intray
      until compgen -G '${OUT}/*/${name}-*' >/dev/null; do sleep 0.1; done
      systemctl kill -s STOP intray`);
    expect(Number(await run(`ls ${IN} | wc -l`))).toBeGreaterThan(0);
  }

  async function expectEachOnce(name: string) {
    await guest.until(`[ -z "$(ls -A ${IN})" ]`);
    await fileOne(`after-${name}.pdf`);
    const names = Array.from({ length: COUNT }, (_, index) => `${name}-${index + 1}.txt`).sort();
    const found = await linesOf(`cd ${OUT}/Documents; awk '{ print FILENAME, $1, length }' ${name}-*`);
    expect(found.sort()).toEqual(names.map((each) => `${each} ${each} ${each.length + 8001}`));
    await guest.until(`[ -z "$(find /srv/files -name '.intray*' -o -name '${name}-*' -empty)" ]`);
    const records = (await linesOf('intray log --json')).map((line) => JSON.parse(line));
    const own = records.filter(({ from }) => from.startsWith(`${IN}/${name}-`));
    expect(own.map(({ from, status }) => `${from} ${status}`).sort()).toEqual(
      names.map((each) => `${IN}/${each} done`),
    );
  }

  test('a burst that a reboot cut short is filed once', async () => {
    await asAdmin(`intray init\n${blocksOf('service.md', 'A user service')[0]}`, LOGIN);
    await burst('reboot');
    await guest.reboot();
    await expectEachOnce('reboot');
  });

  test('the user service runs with nobody logged in, and logs as text', async () => {
    expect(await run('loginctl --no-legend list-sessions')).toBe('');
    await run(`runuser -u admin -- sh -c 'echo mine >/home/admin/Downloads/mine.txt'`);
    await logged('/home/admin/Downloads/mine.txt  ->');
    await run('loginctl disable-linger admin');
  });

  test('a burst that a power cut ended is filed once', async () => {
    await burst('cut');
    await guest.kill();
    await guest.boot();
    await expectEachOnce('cut');
  });
});
