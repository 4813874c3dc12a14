import type { TestContext } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestRunnerContext } from 'jest-runner';
import { mayKeepWarm } from '../config/in-band';
import { currentSession } from '../session/session';
import { requireFromJest } from '../session/user-jest';
import { currentModuleMap } from './pool/module-map';
import type { RunSetup } from './messages';

export const isWatching = (config: Config.GlobalConfig): boolean => config.watch || config.watchAll;

/** V8's coverage counts in offsets that our wrapper would shift, and the leak detector would see our hold on a file. */
export const mayReuseCompiled = (config: Config.GlobalConfig): boolean =>
  mayKeepWarm() && !config.detectLeaks && !(config.collectCoverage && config.coverageProvider === 'v8');

/** Call after `globalSetup`, which may change the environment. */
export function runSetup(
  globalConfig: Config.GlobalConfig,
  projects: Pick<TestContext, 'config' | 'moduleMap'>[],
  { changedFiles, sourcesRelatedToTestsInChangedFiles: related }: TestRunnerContext = {},
): RunSetup {
  const { supportsColor } = requireFromJest<{ supportsColor: unknown }>('chalk');
  return {
    globalConfig,
    projects: projects.map((project) => ({ config: project.config, moduleMap: currentModuleMap(project) })),
    context: {
      ...(changedFiles && { changedFiles: [...changedFiles] }),
      ...(related && { sourcesRelatedToTestsInChangedFiles: [...related] }),
    },
    env: { ...process.env, ...(supportsColor ? { FORCE_COLOR: '1' } : {}) },
    cwd: process.cwd(),
    umask: process.umask(),
    reuseCompiled: mayReuseCompiled(globalConfig),
    agent: currentSession() !== undefined,
    // With coverage, the code holds Istanbul's counters, or V8 counts by offsets that our probes would shift.
    recordsReach: currentSession()?.reach.isRecording === true && !globalConfig.collectCoverage,
    sameTypes: currentSession()?.reach.sameTypes.all ?? [],
  };
}
