/** Finds out what the config has read, in a watcher that was started without the preload. */
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { textOf } from '../../../../common/folders';
import { hasProjectsFlag } from '../../../../session/config/config-loading';
import { howJestWasStarted, resolveFromJest } from '../../../../session/user-jest';
import type { ConfigRequest } from '../../observer/config-reader';
import { unobserved } from '../../observer/file-system';
import { CLOCK_TICK_MS, stateOf, UNKNOWN } from '../../observer/fingerprints';
import type { FileFact } from '../../observer/uses';

const TIME_LIMIT_MS = 20_000;
const OUR_IMPORT = /\b(require\(|import\b[^'"]*)['"]jest-tether['"]/g;

/**
 * Whether a config script could read files. A script that loads no module other than ours can do so only through
 * `process`.
 */
export const mayReadFiles = (file: string): boolean =>
  /\.[cm]?[jt]s$/.test(file) &&
  /\b(require|import|getBuiltinModule|loadEnvFile)\b/.test(textOf(file).replace(OUR_IMPORT, ''));

/**
 * Loads the config in another process, and resolves to the files that it read. `listed` holds the paths among the
 * global config's `projects`. The promise never rejects.
 */
export async function readsOfConfig(listed: string[]): Promise<FileFact[]> {
  const { args, configFile, cwd } = howJestWasStarted();
  const projects = hasProjectsFlag() ? listed : [cwd];
  const request: ConfigRequest = { jestConfig: resolveFromJest('jest-config'), configFile, projects };
  const flags = process.execArgv.filter((flag) => !flag.startsWith('--inspect'));
  try {
    const reader = unobserved(() =>
      spawn(
        process.execPath,
        [...flags, join(__dirname, 'config-reader.cjs'), JSON.stringify(request), ...args],
        {
          stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
          timeout: TIME_LIMIT_MS,
          windowsHide: true,
        },
      ),
    ).on('error', () => {});
    return (JSON.parse(await text(reader.stdio[3] as Readable)) as FileFact[]).map(
      unknownIfChangedSinceStart,
    );
  } catch {
    return [];
  }
}

/**
 * If a file has changed since Jest started, we cannot know which content the config got, so its fingerprint becomes
 * unknown.
 */
const unknownIfChangedSinceStart = (fact: FileFact): FileFact =>
  fact.aspect === 'content' && stateOf(fact.name).settledAt - CLOCK_TICK_MS > performance.timeOrigin
    ? { ...fact, fingerprint: UNKNOWN }
    : fact;
