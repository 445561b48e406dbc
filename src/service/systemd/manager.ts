/** The service manager that started this process. */
export interface Manager {
  socket: string;
  /** How long it waits for a sign of life, if it watches this process. */
  watchdogMs?: number;
}

/** Reads systemd's variables and removes them, so that no thread or child started later can speak for the daemon. */
export function claimManager(env: NodeJS.ProcessEnv = process.env): Manager | undefined {
  const { NOTIFY_SOCKET: socket, WATCHDOG_USEC: usec = '', WATCHDOG_PID: pid } = env;
  delete env.NOTIFY_SOCKET;
  delete env.WATCHDOG_USEC;
  delete env.WATCHDOG_PID;
  if (!socket) return undefined;
  const isWatched = /^[1-9]\d*$/.test(usec) && (pid === undefined || Number(pid) === process.pid);
  return { socket, watchdogMs: isWatched ? Number(usec) / 1000 : undefined };
}
