import { fromBytes } from '../text/bytes.ts';
import { cString, libc, type LibcCall } from './libc.ts';

// The kernel's limit, for one value and for the list of names alike.
const MAX_BYTES = 64 * 1024;

let calls: Record<'list' | 'get' | 'set', LibcCall | undefined> | undefined;
let scratch: Buffer | undefined;

/** One extended attribute, or nothing if the file or the platform lacks it. */
export function readAttribute(path: string, name: string): Buffer | undefined {
  scratch ??= Buffer.allocUnsafeSlow(MAX_BYTES);
  const length = bind().get?.(cString(path), cString(name), scratch, MAX_BYTES) ?? -1;
  return length < 0 ? undefined : Buffer.from(scratch.subarray(0, length));
}

/** Gives the names of the attributes that the destination refused. */
export function copyAttributes(from: string, to: string): string[] {
  scratch ??= Buffer.allocUnsafeSlow(MAX_BYTES);
  const length = bind().list?.(cString(from), scratch, MAX_BYTES) ?? 0;
  if (length <= 0) return [];
  // An SELinux label belongs to the place, not to the file.
  const names = fromBytes(scratch.subarray(0, length - 1))
    .split('\0')
    .filter((name) => name !== 'security.selinux');
  return names.filter((name) => {
    const value = readAttribute(from, name);
    return value !== undefined && bind().set?.(cString(to), cString(name), value, value.length, 0) !== 0;
  });
}

function bind(): NonNullable<typeof calls> {
  return (calls ??= {
    list: libc('long llistxattr(const void *path, void *list, size_t size)'),
    get: libc('long lgetxattr(const void *path, const void *name, void *value, size_t size)'),
    set: libc('int lsetxattr(const void *path, const void *name, const void *value, size_t size, int flags)'),
  });
}
