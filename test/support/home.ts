// Runs before every test file: nothing that a test starts may reach a real home folder.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const home = mkdtempSync(join(tmpdir(), 'intray-home-'));
for (const name of Object.keys(process.env)) {
  if (
    /^(XDG_|INTRAY_|DBUS_|STATE_DIRECTORY|NOTIFY_SOCKET|WATCHDOG_|INVOCATION_ID|FORCE_COLOR|DISPLAY|WAYLAND_|(HTTPS?|NO)_PROXY)/i.test(
      name,
    )
  ) {
    Reflect.deleteProperty(process.env, name);
  }
}
process.env.HOME = home;
afterAll(() => rmSync(home, { recursive: true, force: true }));
