import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { blocksOf, cached, CACHE, onHost } from './support/host.ts';

const [PUID, PGID] = [1234, 2345];
let work: string;

const path = (name: string) => join(work, 'data', name);
const soon = <T>(check: () => T) => vi.waitFor(check, { timeout: 300_000, interval: 250 });
const filed = (name: string) => soon(() => statSync(path(`files/sorted/${name}`)));
const podman = (script: string, env = {}) =>
  onHost(script, {
    ...{ WORK: work, HOME: work, PUID, PGID, ...env },
    DISABLE_HC_SYSTEMD: 'true',
    CONTAINERS_CONF: join(work, 'containers.conf'),
    CONTAINERS_STORAGE_CONF: join(work, 'storage.conf'),
  });
// Docker's own Compose, with a Podman of this test in place of Docker's engine.
const compose = (words: string) =>
  podman(`
    cd "$WORK"
    export DOCKER_HOST="unix://$WORK/engine.sock" COMPOSE_HTTP_TIMEOUT=300
    podman system service --time 0 "$DOCKER_HOST" >/dev/null 2>&1 &
    trap "kill $!; wait; rm -f engine.sock" EXIT
    until [ -S engine.sock ]; do kill -0 $!; sleep 0.1; done
    docker-compose -p test -f compose.yaml -f offline.yaml ${words}`);
const inside = (command: string) => podman(`podman exec test_intray_1 ${command}`);
const once = (flags: string, command: string) =>
  podman(`podman run --rm --network none -e PUID -e PGID $(printf -- "-v $WORK/data/%s:/%s " config{,} state{,} files{,}) \\
    ${flags} intray ${command} 2>&1 || echo "exit code $?"`);

beforeAll(async () => {
  const base = await cached('base-image');
  work = mkdtempSync(join(CACHE, 'container.'));
  // Podman keeps all that it makes in this folder, and needs no systemd.
  const files = {
    'storage.conf': `[storage]\ndriver = "overlay"\ngraphroot = "${work}/images"\nrunroot = "${work}/run"`,
    'containers.conf': `[containers]\ndefault_ulimits = ["nofile=1024:1024", "nproc=1024:1024"]\nlog_driver = "k8s-file"
      [engine]\nruntime = "runc"\ncgroup_manager = "cgroupfs"\nevents_logger = "none"\ntmp_dir = "${work}/tmp"`,
    'offline.yaml': 'services: { intray: { network_mode: none } }',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(work, name), text);
  await podman(`
    cp compose.yaml "$WORK"
    podman import -q ${base}/root.tar localhost/base
    podman build --format docker --network host --pull-never --build-arg BASE=localhost/base -t intray .`);
});

afterAll(async () => {
  if (!work) return;
  await podman(`
    podman rm --all --force --time 0
    umount "$WORK/images/overlay" || :
    rm -rf "$WORK"`);
});

test('the compose example starts on empty volumes, and files as PUID and PGID', async () => {
  await compose('up -d --no-build');
  await soon(() => statSync(path('files/inbox')));
  writeFileSync(path('files/inbox/a.txt'), 'a');
  await filed('Documents/a.txt');
  expect(await filed('Documents')).toMatchObject({ uid: PUID, gid: PGID, mode: 0o40775 });
  const line = '/files/inbox/a.txt  -> /files/sorted/Documents/a.txt';
  await soon(async () => expect(await podman('podman logs test_intray_1')).toContain(line));
});

test('no process is root, and the only capability is CAP_LEASE', async () => {
  const statuses = `for pid in $(podman top test_intray_1 hpid | tail -n +2); do cat /proc/$pid/status || :; done`;
  expect(new Set((await podman(statuses)).match(/^(Uid|Groups|CapPrm):.*\w/gm))).toEqual(
    new Set([`Uid:${`\t${PUID}`.repeat(4)}`, `Groups:\t${PGID}`, 'CapPrm:\t0000000010000000']),
  );
});

test('a file that another user writes outside the container is held until it is closed', async () => {
  const fd = openSync(path('files/inbox/slow.txt'), 'w');
  writeSync(fd, 'half, ');
  for (const name of ['later.txt', 'later-still.txt']) {
    writeFileSync(path(`files/inbox/${name}`), name);
    await filed(`Documents/${name}`);
  }
  expect(existsSync(path('files/inbox/slow.txt'))).toBe(true);
  writeSync(fd, 'and the rest');
  closeSync(fd);
  await filed('Documents/slow.txt');
  expect(readFileSync(path('files/sorted/Documents/slow.txt'), 'utf8')).toBe('half, and the rest');
});

test('the health check passes, and commands reach the daemon', async () => {
  await podman('podman healthcheck run test_intray_1');
  await inside('intray undo --last');
  expect(await inside('intray log')).toContain('undo');
});

test('it stops in order', async () => {
  await compose('stop');
  expect(await podman(`podman inspect -f '{{.State.ExitCode}}' test_intray_1`)).toBe('0');
  expect(await podman('podman logs test_intray_1')).toMatch(/stopped$/);
  expect(await once('', 'status')).toMatch(/not running.*exit code 1$/s);
});

test('"check" finds every outside program, and says when writers cannot be seen', async () => {
  const rules = `[{ when: { extension: zip }, then: { extract: . } }, { then: { move: "{{ date | date: '%Y' }}" } }]`;
  writeFileSync(
    path('config/intray.yaml'),
    `inboxes: { path: /files/inbox, into: /files/sorted, ocr: eng, rules: ${rules} }`,
  );
  expect(await once('--cap-add LEASE', 'check')).toMatch(/^ok [^\n]*$/);
  expect(await once('', 'check')).toMatch(/writers cannot be seen.*--cap-add LEASE/);
});

test("the manual's configuration files a scan by its text", async () => {
  const text = 'BT /F 40 Tf 30 40 Td (Invoice for May) Tj ET';
  const objects = [
    '<</Type /Catalog /Pages 2 0 R>>',
    '<</Type /Pages /Count 1 /Kids [3 0 R]>>',
    '<</Type /Page /Parent 2 0 R /MediaBox [0 0 400 100] /Contents 4 0 R /Resources <</Font <</F 5 0 R>>>>>>',
    `<</Length ${text.length}>>\nstream\n${text}\nendstream`,
    '<</Type /Font /Subtype /Type1 /BaseFont /Helvetica>>',
  ].map((object, index) => `${index + 1} 0 obj\n${object}\nendobj\n`);
  writeFileSync(path('page.pdf'), `%PDF-1.4\n${objects.join('')}trailer\n<</Root 1 0 R /Size 6>>\n`);
  await onHost('cd "$DATA"; pdftoppm -png -singlefile page.pdf files/inbox/scan', { DATA: path('') });
  writeFileSync(path('config/intray.yaml'), blocksOf('container.md', 'Your own rules')[0]);
  expect(await once('--cap-add LEASE', 'run')).toContain('/files/sorted/Invoices/scan.png');
});

test('with ANY_OWNER, a private file is filed and keeps its owner', async () => {
  writeFileSync(path('files/inbox/private.txt'), 'private', { mode: 0o600 });
  expect(await once('--cap-add LEASE -e ANY_OWNER=true', 'run')).not.toContain('exit code');
  expect(await filed('Documents/private.txt')).toMatchObject({ uid: 0, mode: 0o100600 });
});

test('it also starts as a given user, and refuses a PUID that is no number', async () => {
  expect(await once(`--user ${PUID}:${PGID}`, 'log')).toContain('private.txt');
  expect(await once('-e PUID=ada', 'log')).toMatch(/must be numbers.*exit code 2$/s);
});
