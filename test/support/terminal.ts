import { spawn } from '@lydell/node-pty';
import { onTestEnd } from './cleanup';
import { until } from './until';
import { stripVTControlCharacters } from 'node:util';

/** A Node program in a real pseudo-terminal. */
export class Terminal {
  readonly pid: number;
  readonly exited: Promise<number>;
  #pty;
  #raw = '';
  #seen = 0;

  constructor(args: string[], options: { cwd: string; env: NodeJS.ProcessEnv }, node = process.execPath) {
    this.#pty = spawn(node, args, {
      ...options,
      cols: 160,
      rows: 50,
      name: 'xterm-256color',
    } as any);
    this.pid = this.#pty.pid;
    this.#pty.onData((data) => (this.#raw += data));
    let isAlive = true;
    this.exited = new Promise((done) =>
      this.#pty.onExit(({ exitCode }) => {
        isAlive = false;
        done(exitCode);
      }),
    );
    onTestEnd(() => {
      if (isAlive) killGroup(this.pid);
      return this.exited;
    });
  }

  /** All that it has printed, with its colour codes. */
  get raw(): string {
    return this.#raw;
  }

  get output(): string {
    return stripVTControlCharacters(this.#raw).replaceAll('\r', '');
  }

  /** One key. Jest takes keys that arrive together for a single one, so wait for each to show its effect. */
  type(key: string): void {
    this.#pty.write(key);
  }

  /** Waits for output that came after whatever the last call found, and returns all up to it. */
  async next(wanted: string | RegExp): Promise<string> {
    return until(() => {
      const fresh = this.output.slice(this.#seen);
      const found = typeof wanted === 'string' ? wanted : wanted.exec(fresh)?.[0];
      if (found === undefined || !fresh.includes(found))
        throw new Error(`Never printed ${wanted}:\n${fresh}`);
      const end = fresh.indexOf(found) + found.length;
      this.#seen += end;
      return fresh.slice(0, end);
    });
  }

  /** Waits for the end of the next run, and returns what it printed. */
  nextRun(): Promise<string> {
    return this.next('Watch Usage');
  }

  /** Resolves the moment that this is printed, with all that came since the call. For benchmarks, which cannot poll. */
  printed(wanted: RegExp): Promise<string> {
    let text = '';
    return new Promise((resolve) => {
      const listener = this.#pty.onData((data) => {
        text += stripVTControlCharacters(data);
        if (!wanted.test(text.slice(-data.length - 100))) return;
        listener.dispose();
        resolve(text);
      });
    });
  }

  /** Presses Enter, and returns what the run printed. */
  rerun(): Promise<string> {
    const output = this.printed(/Watch Usage/);
    this.type('\r');
    return output;
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number> {
    process.kill(this.pid, signal);
    return this.exited;
  }
}

/** Ends a process that leads a group of its own, with its children. */
export function killGroup(pid: number): void {
  try {
    process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}
