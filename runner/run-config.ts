/** Builds the run config, which is what a worker is told about a run, and decides which features the run may use. */
import type { TestContext } from '@jest/test-result';
import type { Config } from '@jest/types';
import { isAtLeast } from '../common/versions';
import type { Places } from '../features/records/observer/uses';
import { isForInspecting, type RunnerContext } from '../features/unsaved/shared/unsaved-text';
import { mayKeepWarm } from '../session/config/in-band';
import { currentModuleMap } from '../session/module-map';
import { works } from '../session/patch-check';
import { currentSession } from '../session/session';
import { jestVersion, requireFromJest } from '../session/user-jest';
import type { RunConfig } from './messages';

export const isWatching = (config: Config.GlobalConfig): boolean => config.watch || config.watchAll;

/**
 * Whether compiled modules may be reused between test files. V8's coverage counts by offsets, which the function header
 * that we add would shift. The leak detector would notice that we hold on to a file.
 */
export const mayReuseCompiled = (config: Config.GlobalConfig): boolean =>
  mayKeepWarm() &&
  works('reuse') &&
  !config.detectLeaks &&
  !(config.collectCoverage && config.coverageProvider === 'v8');

/**
 * Whether our workers pretend to have a terminal instead of getting FORCE_COLOR. Jest tells its workers about a
 * terminal by that variable, which a test's child processes inherit. But before 29.7, a watcher runs a click and many
 * other runs in its own process, where tests see no such variable.
 */
export const posesAsTerminal = (config: Config.GlobalConfig): boolean =>
  isWatching(config) && process.stdout.isTTY && !isAtLeast(jestVersion(), [29, 7]);

export const usesCircusWrapper = (): boolean => currentSession() !== undefined && works('circus-wrapper');

/** Returns undefined if inputs are not recorded, because nothing keeps records or Jest's internals do not allow it. */
export const observedPlaces = (): Places | undefined =>
  works('inputs') ? currentSession()?.places : undefined;

/** Call this after `globalSetup`, which may change the environment variables. */
export function runConfigOf(
  globalConfig: Config.GlobalConfig,
  projects: Pick<TestContext, 'config' | 'moduleMap'>[],
  { changedFiles, sourcesRelatedToTestsInChangedFiles: related, unsaved }: RunnerContext = {},
): RunConfig {
  const { supportsColor } = requireFromJest<{ supportsColor: unknown }>('chalk');
  const forcesColour = supportsColor && !posesAsTerminal(globalConfig);
  const places = observedPlaces();
  // A run with coverage gets no probes. Either the code holds Istanbul's counters, or V8 counts by offsets that our
  // probes would shift.
  const mayHaveProbes = !globalConfig.collectCoverage && !isForInspecting(unsaved);
  return {
    globalConfig,
    projects: projects.map((project) => ({ config: project.config, moduleMap: currentModuleMap(project) })),
    context: {
      ...(changedFiles && { changedFiles: [...changedFiles] }),
      ...(related && { sourcesRelatedToTestsInChangedFiles: [...related] }),
    },
    env: { ...process.env, ...(forcesColour ? { FORCE_COLOR: '1' } : {}) },
    cwd: process.cwd(),
    umask: process.umask(),
    reuseCompiled: mayReuseCompiled(globalConfig),
    usesCircusWrapper: usesCircusWrapper(),
    recordsReach: currentSession()?.reach.isRecording === true && mayHaveProbes,
    places: places && unsaved ? { ...places, ignored: [...places.ignored, unsaved.cacheFolder] } : places,
    unsaved,
    sameTypes: currentSession()?.sameTypes() ?? [],
  };
}
