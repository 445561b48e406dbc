import { closeSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { libc } from '../../../src/disk/libc.ts';

const [AF_UNIX, SOCK_DGRAM, SOCK_NONBLOCK, SOCK_CLOEXEC] = [1, 2, 0x800, 0x80000];

/** Stands where systemd would. Each call of the result gives all the messages so far, as maps of their fields. */
export function listen(address: string) {
  const fd = libc('int socket(int, int, int)')(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  onTestFinished(() => closeSync(fd));
  const name = Buffer.from(`\0\0${address.replace(/^@/, '\0')}`);
  name.set(Buffer.from(Uint16Array.of(AF_UNIX).buffer));
  if (libc('int bind(int, const void *, unsigned int)')(fd, name, name.length) < 0)
    throw new Error(`cannot bind ${address}`);

  const recv = libc('long recv(int, void *, size_t, int)');
  const buffer = Buffer.alloc(4096);
  const messages: Record<string, string>[] = [];
  return () => {
    for (let length; (length = recv(fd, buffer, buffer.length, 0)) >= 0;) {
      const fields = buffer.toString('utf8', 0, length).split('\n');
      messages.push(Object.fromEntries(fields.map((field) => field.split(/=(.*)/))));
    }
    return [...messages];
  };
}
