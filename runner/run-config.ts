import type { TestContext } from '@jest/test-result';
import type { Config } from '@jest/types';
import { isAtLeast } from '../common/versions';
import type { Places } from '../features/records/observer/uses';
import type { RunnerContext } from '../features/unsaved/shared/unsaved-text';
import { mayKeepWarm } from '../session/config/in-band';
import { currentModuleMap } from '../session/module-map';
import { works } from '../session/patch-check';
import { currentSession } from '../session/session';
import { jestVersion, requireFromJest } from '../session/user-jest';
import type { RunConfig } from './messages';

export const isWatching = (config: Config.GlobalConfig): boolean => config.watch || config.watchAll;

/** V8's coverage counts in offsets that our wrapper would shift, and the leak detector would see our hold on a file. */
export const mayReuseCompiled = (config: Config.GlobalConfig): boolean =>
  mayKeepWarm() &&
  works('reuse') &&
  !config.detectLeaks &&
  !(config.collectCoverage && config.coverageProvider === 'v8');

/**
 * Jest tells its workers of a terminal by FORCE_COLOR, which a test's child processes inherit. Before 29.7, a watcher runs
 * a click and much else in its own process, where tests see no such variable. There, our workers claim the terminal instead.
 */
export const posesAsTerminal = (config: Config.GlobalConfig): boolean =>
  isWatching(config) && process.stdout.isTTY && !isAtLeast(jestVersion(), [29, 7]);

export const usesCircusWrapper = (): boolean => currentSession() !== undefined && works('circus-wrapper');

/** Undefined where nobody keeps records, or Jest's insides do not allow it. */
export const observedPlaces = (): Places | undefined =>
  works('inputs') ? currentSession()?.places : undefined;

/** Call after `globalSetup`, which may change the environment. */
export function runConfigOf(
  globalConfig: Config.GlobalConfig,
  projects: Pick<TestContext, 'config' | 'moduleMap'>[],
  { changedFiles, sourcesRelatedToTestsInChangedFiles: related, unsaved }: RunnerContext = {},
): RunConfig {
  const { supportsColor } = requireFromJest<{ supportsColor: unknown }>('chalk');
  const forcesColour = supportsColor && !posesAsTerminal(globalConfig);
  const places = observedPlaces();
  // With coverage, the code holds Istanbul's counters, or V8 counts by offsets that our probes would shift.
  const mayHaveProbes = !globalConfig.collectCoverage && unsaved?.purpose !== 'values';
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
