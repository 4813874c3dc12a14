import { realPath, rebase } from '../../protocol/paths';
import { inShell } from '../scripts/shell';
import type { Setup } from '../setups/setups';
import { commandFor, plainCall } from './command';
import type { LaunchHost } from './launch';
import { LaunchError } from './launch-error';
import { Preloading } from './preloading';
import { stepFailure } from './start-failure';
import { SupervisedProcess } from './supervised-process';

/** Asks the set-up's own Jest, with all the flags of its script, which test files it would run. No test runs. */
export async function listTests(setup: Setup, host: LaunchHost, signal?: AbortSignal): Promise<string[]> {
  const { shell, text, cwd, env } = await commandFor(setup.call ?? plainCall(setup), setup, host.env);
  const preloading = new Preloading(host.bundles, { listsTests: true });
  const command = {
    ...inShell(shell, text, cwd),
    cwd,
    env: preloading.environment(env),
    launchFolder: preloading.folder,
  };
  let output = '';
  const supervised = new SupervisedProcess(command, host.bundles, (chunk) => (output += chunk));
  const stop = () => void supervised.stop();
  signal?.addEventListener('abort', stop);
  const exitCode = await supervised.ended;
  signal?.removeEventListener('abort', stop);
  preloading.dispose();
  const files = listIn(output);
  if (files) return files.map((file) => rebase(file, realPath(cwd), cwd) ?? file);
  throw new LaunchError(
    `It is not known which tests the test script of ${setup.name} runs. ${stepFailure(text, exitCode, supervised.tail).message}`,
    'not-started',
  );
}

/** Finds the JSON list of test files among the other lines that the config and the script may print. */
function listIn(output: string): string[] | undefined {
  const line = output.match(/\[(".*")?\](?=\r?$)/gm)?.at(-1);
  try {
    return JSON.parse(line ?? '') as string[];
  } catch {
    return undefined;
  }
}
