import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { RunRequest } from '../../protocol/messages';
import { isAlive, type Project, watcherOf } from '../support/project';

/** A watcher that runs only on command, so that each run in a test is one that the test asked for. */
export async function startWatcher(
  project: Project,
  args: string[] = [],
  env = {},
  nodeFlags: string[] = [],
) {
  const command = [...nodeFlags, project.jestBin, '--watchAll', ...args];
  const terminal = project.terminal(command, { JEST_TETHER_OWNER: 'test', ...env });
  const client = await project.connect();
  const jest = await watcherOf(client);
  const send = (files?: string[], request: RunRequest = {}) =>
    jest.send({ type: 'run', files: files?.map((name) => ({ file: project.path(name) })), ...request }).reply;
  const resultOf = (name: string) => client.model.get({ file: project.path(name), project: null })!;

  return {
    terminal,
    client,
    jest,
    send,
    resultOf,
    workers: () => workersOf(terminal.pid),
    /** Runs one file, and returns its verdicts. */
    async click(name: string): Promise<string[]> {
      expect((await send([name])).error).toBeUndefined();
      const { error, tests } = resultOf(name);
      return error ? ['error'] : tests.map((test) => `${test.titles.join(' ')}: ${test.status}`);
    },
  };
}

export function workersOf(jest: number): number[] {
  return execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((row) => row.trim().split(/\s+/))
    .filter(([pid, parent, ...args]) => +parent === jest && /worker\.cjs/.test(args.join()) && isAlive(+pid))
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
