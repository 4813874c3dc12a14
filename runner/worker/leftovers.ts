/**
 * What a test leaves behind that keeps no process alive, and so ends with a stock worker. In a warm one, an unref'd
 * server would keep its port, a timer would fire in a later run, and each async hook would slow every promise.
 */
import asyncHooks, { AsyncLocalStorage } from 'node:async_hooks';
import { ChildProcess } from 'node:child_process';
import { Socket } from 'node:dgram';
import { Server } from 'node:net';
import { around, isFromSandbox } from '../patch';
import type { ReadTracker } from './read-tracker';

type Timer = Omit<NodeJS.Timeout, '_onTimeout'> & { _onTimeout?: unknown; _destroyed?: boolean };

export class Leftovers {
  readonly #timers = new Set<Timer>();
  readonly #hooks = new Set<{ disable(): unknown }>();
  readonly #open = new Set<object>();

  constructor(tracker: ReadTracker) {
    const sample = setTimeout(() => {}, 0);
    clearTimeout(sample);
    around(Object.getPrototypeOf(sample) as Timer, 'unref', (proceed, _, timer) => {
      if (isFromSandbox(timer._onTimeout)) this.#timers.add(timer);
      return proceed();
    });
    // jest-circus 30 makes a storage for each test file.
    for (const name of ['run', 'enterWith'] as const) {
      around(AsyncLocalStorage.prototype, name, (proceed, _, storage) => {
        if (!tracker.active) this.#hooks.add(storage);
        return proceed();
      });
    }
    around(asyncHooks, 'createHook', (proceed, [callbacks]) => {
      const hook = proceed() as asyncHooks.AsyncHook;
      if (isFromSandbox(callbacks)) this.#hooks.add(hook);
      return hook;
    });
    for (const { prototype } of [Server, Socket, ChildProcess]) {
      around<Server | Socket | ChildProcess, 'unref'>(prototype, 'unref', (proceed, _, handle) => {
        if (!tracker.active && !this.#open.has(handle)) {
          this.#open.add(handle);
          handle.once('close', () => this.#open.delete(handle));
        }
        return proceed();
      });
    }
  }

  /** Without this, each file would slow the next, and its ended timers would hold on to its sandbox. */
  endFile(): void {
    for (const timer of this.#timers) if (timer._destroyed) this.#timers.delete(timer);
    for (const hook of this.#hooks) hook.disable();
    this.#hooks.clear();
  }

  /** Returns false when something remains that only the end of the process frees. */
  clear(): boolean {
    for (const timer of this.#timers) timer.close();
    this.#timers.clear();
    return [...this.#open].every((handle) => handle instanceof Server && !handle.listening);
  }
}
