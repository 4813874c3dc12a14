/**
 * Runs the tests that depend on a file. Only a watcher knows those tests, so each watcher that may have some is asked.
 */
import { basename } from 'node:path';
import type { JestProcess } from '../../client/jest-process';
import { TetherError } from '../../protocol/tether-error';
import { LaunchError } from '../launch/launch-error';
import { testFilesOf, type WatcherPool } from '../launch/watcher-pool';
import type { Setup } from '../setups/setups';
import { watchersFor } from './claim-order';
import type { Route } from './route';

/**
 * `send` must reject with the reply's error. An automatic run sends nothing to a terminal's watcher, which has its own
 * mode.
 */
export async function runRelated(
  pool: WatcherPool,
  file: string,
  { signal, automatic }: Route,
  send: (jest: JestProcess, setup?: Setup) => Promise<unknown>,
): Promise<void> {
  await pool.configured;
  const taken = new Set<string>();
  let hasRun = false;
  const ask = async (jest: JestProcess, setup?: Setup) => {
    const files = testFilesOf(jest.projects);
    // A `related` command cannot exclude the files that another watcher has already run.
    if (files.some((each) => taken.has(each))) return;
    for (const each of files) taken.add(each);
    if (automatic && !setup) return;
    try {
      await send(jest, setup);
      hasRun = true;
    } catch (error) {
      if (!(error instanceof TetherError) || error.code !== 'no-match') throw error;
    }
  };

  for (const jest of pool.terminalWatchers) await ask(jest);
  const near = watchersFor(pool, [file]);
  for (const watcher of new Set([...near, ...pool.watchers])) {
    const isLikely =
      near.includes(watcher) && (!watcher.setup.isSecondaryConfig || watcher.projects !== undefined);
    const mayStart = isLikely && !hasRun && (!automatic || pool.mayStartByItself(watcher));
    if (signal?.aborted || pool.isCovered(watcher) || !(watcher.jest || mayStart)) continue;
    await watcher.use((jest) => ask(jest, watcher.setup), signal);
  }
  if (!hasRun && !automatic && !signal?.aborted) {
    throw new LaunchError(`No test depends on ${basename(file)}.`, 'nothing-to-do');
  }
}
