import { join } from 'node:path';
import { baseFolder, SERVICE_STATE } from '../../config/locate.ts';
import { packageFile } from '../../text/package.ts';

/** As systemd/system/ has them. The home is the unit's StateDirectory. */
export const [SERVICE_USER, SERVICE_HOME] = ['intray', SERVICE_STATE];
export const SYSUSERS = '/etc/sysusers.d/intray.conf';

/** Where the files of a user service, or of the system service, belong. */
export interface Scope {
  isSystem: boolean;
  /** Whether the service may take files that are closed to it, and keep their owner. */
  anyOwner?: boolean;
  template: string;
  unit: string;
  /** The link that `systemctl enable` makes. */
  enabled: string;
  environment: string;
  systemctl: string;
}

export function scopeOf(isSystem: boolean, env: NodeJS.ProcessEnv = process.env): Scope {
  const kind = isSystem ? 'system' : 'user';
  // What a unit calls %E.
  const root = isSystem ? '/etc' : baseFolder(env, 'XDG_CONFIG_HOME', '.config');
  const units = join(root, 'systemd', kind);
  return {
    isSystem,
    template: packageFile(`systemd/${kind}/intray.service`),
    unit: join(units, 'intray.service'),
    enabled: join(units, `${isSystem ? 'multi-user' : 'default'}.target.wants`, 'intray.service'),
    environment: join(root, 'intray/environment'),
    systemctl: isSystem ? 'sudo systemctl' : 'systemctl --user',
  };
}
