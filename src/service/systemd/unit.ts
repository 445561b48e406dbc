import { readFileSync } from 'node:fs';
import type { Config } from '../../config/config.ts';
import { realPath } from '../../disk/mounts.ts';
import { isWithin } from '../../text/names.ts';
import type { ServiceView } from './environment.ts';
import { diskTrashes, hardLinkRoots, outermost, programsOf, workFolders } from './folders.ts';
import type { Host } from './host.ts';
import { type Scope, SERVICE_HOME } from './scope.ts';
import { commandLine, fillIn, type Settings, word } from './unit-file.ts';

const HAS_WANTS_MOUNTS_FOR = 256;
const HOMES = ['/home', '/root', '/run/user'];
const TEMPORARY = ['/tmp', '/var/tmp'];
// To read and remove any file, to give a copy its owner, and then its mode and times.
const OWNER_CAPABILITIES = ['CAP_LEASE CAP_DAC_OVERRIDE CAP_CHOWN CAP_FOWNER'];
const ANY_OWNER: Settings = {
  CapabilityBoundingSet: OWNER_CAPABILITIES,
  AmbientCapabilities: OWNER_CAPABILITIES,
  // Without this, access() answers as if there were no capabilities.
  SecureBits: ['no-setuid-fixup'],
};

/** The shipped unit, fitted to a configuration and a machine. */
export function unitFor(scope: Scope, { config, open }: ServiceView, host: Host): string {
  const command = (name: string): string[] => [
    commandLine(host.node, host.intray, name, '--config', config.file),
  ];
  const sandbox = scope.isSystem ? sandboxFor(config, host) : {};
  const variables = Object.entries(open).map(([name, value]) => word(`${name}=${value}`));
  return fillIn(readFileSync(scope.template, 'utf8'), {
    Unit: mountsFor(config, host),
    Service: {
      ExecStart: command('watch'),
      ExecReload: command('reload'),
      ...sandbox,
      ...(scope.anyOwner && ANY_OWNER),
      Environment: [...variables, ...(sandbox.Environment ?? [])],
    },
  });
}

function mountsFor(config: Config, { node, intray, systemdVersion = 0 }: Host): Settings {
  const vital = [node, intray, config.file, config.state];
  const folders = workFolders(config);
  const list = (paths: string[]): string[] => [...new Set(paths)].map(word);
  // The daemon can wait for one disk while it serves the others, where systemd lets it start.
  return systemdVersion >= HAS_WANTS_MOUNTS_FOR
    ? { RequiresMountsFor: list(vital), WantsMountsFor: list(folders) }
    : { RequiresMountsFor: list([...vital, ...folders]) };
}

function sandboxFor(config: Config, { node, intray, account }: Host): Settings {
  const folders = workFolders(config);
  const writable = outermost([
    config.state,
    ...folders,
    ...hardLinkRoots(config).filter((root) => root !== '/'),
    ...(account ? diskTrashes(folders, account.uid) : []),
  ]).filter((folder) => !isWithin(SERVICE_HOME, folder));
  const read = [node, intray, ...config.sources, ...programsOf(config)];
  const used = [...writable, ...read, ...read.map(realPath)];
  const uses = (roots: string[]): boolean => roots.some((root) => used.some((path) => isWithin(root, path)));
  return {
    // With the dash, a folder that is away does not keep the service from starting.
    ReadWritePaths: writable.map((folder) => word(`-${folder}`)),
    ...(uses(HOMES) && { ProtectHome: ['read-only'] }),
    // The shared /tmp is read-only to the service, and OCR needs room somewhere.
    ...(uses(TEMPORARY) && {
      PrivateTmp: ['no'],
      RuntimeDirectory: ['intray'],
      RuntimeDirectoryMode: ['0700'],
      Environment: ['TMPDIR=%t/intray'],
    }),
  };
}
