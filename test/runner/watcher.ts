import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { RunRequest } from '../../protocol/messages';
import { isAlive, type Project, watcherOf } from '../support/project';
import type { Terminal } from '../support/terminal';
import { until } from '../support/until';

/** A watcher that runs only on command, so that each run in a test is one that the test asked for. */
export async function startWatcher(
  project: Project,
  args: string[] = [],
  env = {},
  nodeFlags: string[] = [],
) {
  const command = [...nodeFlags, project.jestBin, '--watchAll', ...args];
  const terminal = project.terminal(command, {
    JEST_TETHER_OWNER: 'test',
    NODE_DEBUG: 'jest-tether',
    ...env,
  });
  const client = await project.connect();
  const jest = await watcherOf(client);
  let used: number[] = [];
  const send = (files?: string[], request: RunRequest = {}) => {
    used = childrenOf(terminal.pid, 'worker');
    return jest.send({ type: 'run', files: files?.map((name) => ({ file: project.path(name) })), ...request })
      .reply;
  };
  const resultOf = (name: string) => client.model.get({ file: project.path(name), project: null })!;

  return {
    terminal,
    client,
    jest,
    send,
    resultOf,
    workers: () => childrenOf(terminal.pid, 'worker'),
    compilers: () => childrenOf(terminal.pid, 'compiler'),
    /** Waits until the first spare worker is ready, and returns its pid. */
    spare: () => spareOf(terminal, used),
    /** Runs one file, and returns its verdicts. */
    async click(name: string): Promise<string[]> {
      expect((await send([name])).error).toBeUndefined();
      const { error, tests } = resultOf(name);
      return error ? ['error'] : tests.map((test) => `${test.titles.join(' ')}: ${test.status}`);
    },
  };
}

/** The terminal needs NODE_DEBUG=jest-tether. `used` are the spares that runs have taken, which may still be exiting. */
export const spareOf = (terminal: Terminal, used: number[] = []): Promise<number> =>
  until(() => {
    const ready = [...terminal.output.matchAll(/spare worker 1 is ready as process (\d+)/g)].map(
      ([, pid]) => +pid,
    );
    return ready.find((pid) => !used.includes(pid) && isAlive(pid));
  });

export function childrenOf(jest: number, role: 'worker' | 'compiler'): number[] {
  return execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((row) => row.trim().split(/\s+/))
    .filter(
      ([pid, parent, ...args]) => +parent === jest && args.join().includes(`${role}.cjs`) && isAlive(+pid),
    )
    .map(([pid]) => +pid);
}

/** The verdicts of a new Jest without us, by file. It has a cache of its own, which a fault of ours cannot spoil. */
export async function stockVerdicts(
  project: Project,
  args: string[] = [],
): Promise<Record<string, string[]>> {
  const cache = join(project.scratch, 'stock');
  mkdirSync(cache, { recursive: true });
  const { json } = await project.jest(['--json', '-i', ...args], {
    JEST_TETHER: 'off',
    TMPDIR: cache,
    TEMP: cache,
  });
  return Object.fromEntries(
    json.testResults.map(({ name, assertionResults: tests }) => [
      relative(project.root, name),
      tests.length === 0 ? ['error'] : tests.map((test) => `${test.fullName}: ${test.status}`),
    ]),
  );
}
