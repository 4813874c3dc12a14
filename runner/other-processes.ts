import childProcess from 'node:child_process';
import { around } from '../common/patch';

/** Calls back whenever this process starts another or a thread, whose reads it cannot observe. */
export function onOtherProcess(listener: () => void): void {
  const notice = (proceed: () => unknown) => {
    listener();
    return proceed();
  };
  around(childProcess.ChildProcess.prototype as unknown as Record<string, unknown>, 'spawn', notice);
  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const) around(childProcess, name, notice);
  process.on('worker', listener);
}
