import childProcess from 'node:child_process';
import fs from 'node:fs';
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

/** Calls back before each use of these functions of `fs`, in their callback, synchronous and promise forms. */
export function onFsCall(names: string[], listener: (name: string, args: unknown[]) => void): void {
  for (const name of names) {
    const notice = (proceed: () => unknown, args: unknown[]) => {
      listener(name, args);
      return proceed();
    };
    around(fs as Record<string, unknown>, name, notice);
    around(fs as Record<string, unknown>, `${name}Sync`, notice);
    // `exists` has no promise form.
    if (name in fs.promises) around(fs.promises as Record<string, unknown>, name, notice);
  }
}
