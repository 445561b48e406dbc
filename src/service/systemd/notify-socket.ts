import { constants } from 'node:os';
import { libc, libcError } from '../../disk/libc.ts';
import { messageOf } from '../../text/errors.ts';

/** Sends the fields of one message, such as `READY=1`. It never blocks and never throws. */
export type Notify = (...fields: string[]) => void;

const [AF_UNIX, SOCK_DGRAM, SOCK_CLOEXEC, MSG_DONTWAIT] = [1, 2, 0x80000, 0x40];
const RETRY_MS = 100;
const MOST_UNSENT = 100;

/** Speaks to systemd's datagram socket, which Node's own sockets cannot. `onError` hears of the first failure. */
export function notifySocket(address: string, onError: (message: string) => void): Notify {
  const unsent: string[] = [];
  let send: ((message: string) => boolean) | undefined;
  let hasFailed = false;

  const drain = (): void => {
    try {
      send ??= sender(address);
      while (unsent[0] !== undefined && send(unsent[0])) unsent.shift();
      if (unsent.length > 0) setTimeout(drain, RETRY_MS).unref();
    } catch (error) {
      unsent.length = 0;
      if (!hasFailed) onError(`cannot notify systemd: ${messageOf(error)}`);
      hasFailed = true;
    }
  };
  return (...fields) => {
    if (unsent.length === MOST_UNSENT) unsent.shift();
    if (unsent.push(fields.join('\n')) === 1) drain();
  };
}

/** The result gives false when the receiver's queue is full. */
function sender(address: string): (message: string) => boolean {
  if (!/^[/@]./.test(address)) throw new Error(`NOTIFY_SOCKET is neither a path nor an @name: ${address}`);
  const socket = libc('int socket(int domain, int type, int protocol)');
  const sendto = libc('long sendto(int, const void *data, size_t, int flags, const void *to, unsigned int)');
  if (!socket || !sendto) throw new Error('the C library cannot be loaded. Set Type=exec and WatchdogSec=0');
  const fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (fd < 0) throw libcError(fd, address);
  // A leading NUL marks an abstract name. Linux ends a path by itself.
  const to = Buffer.concat([
    Buffer.from(Uint16Array.of(AF_UNIX).buffer),
    Buffer.from(address.replace(/^@/, '\0')),
  ]);
  return (message) => {
    const data = Buffer.from(message);
    const result = sendto(fd, data, data.length, MSG_DONTWAIT, to, to.length);
    if (result < 0 && result !== -constants.errno.EAGAIN) throw libcError(result, address);
    return result >= 0;
  };
}
