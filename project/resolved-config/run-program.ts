/** Runs the user's code in separate processes, so that the code can neither harm our process nor outlive it. */
import type { StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { HAS_PROCESS_GROUPS, signalGroup, startProcessTree } from '../../common/process-tree';
import type { Invocation } from '../scripts/shell';

const TIME_LIMIT_MS = 60_000;
/** A daemon that the program has started may hold its pipes open for ever. */
const DRAIN_LIMIT_MS = 1000;

export interface Ended {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Rejects if the program cannot be started, or has not ended after a minute. */
export async function runToEnd(
  { file, args, ...options }: Invocation,
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<Ended> {
  const stdio: StdioOptions = ['ignore', 'pipe', 'pipe'];
  const { child, killTree, releaseGuard } = startProcessTree(file, args, { ...options, cwd, env, stdio });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name]?.setEncoding('utf8').on('data', (chunk: string) => (output[name] += chunk));
  }
  const closed = new Promise((resolve) => child.on('close', resolve));
  const limit = AbortSignal.timeout(TIME_LIMIT_MS);
  try {
    await once(child, 'exit', { signal: limit });
    if (HAS_PROCESS_GROUPS && child.pid) signalGroup(child.pid);
    await Promise.race([closed, once(AbortSignal.timeout(DRAIN_LIMIT_MS), 'abort')]);
    return { code: child.exitCode, ...output };
  } catch (error) {
    if (!limit.aborted || !child.pid) throw error;
    await killTree();
    throw new Error('It had not finished after a minute.', { cause: error });
  } finally {
    releaseGuard();
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
}

/** The first lines of what a failed program printed, without stack frames. */
export function causeOfFailure({ code, stdout, stderr }: Ended): string {
  const lines = stripVTControlCharacters(stderr.trim() || stdout).split('\n');
  const cause = lines.filter((line) => line.trim() && !/^\s+at /.test(line)).slice(0, 8);
  return cause.join('\n') || `It ended with code ${code}.`;
}

/** Parses the indented JSON object that a program printed last. A config may print other things before that object. */
export function lastJsonIn<T>(stdout: string): T | undefined {
  try {
    return JSON.parse(stdout.slice(stdout.lastIndexOf('\n{') + 1, stdout.lastIndexOf('\n}') + 2)) as T;
  } catch {
    return undefined;
  }
}
