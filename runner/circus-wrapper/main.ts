/**
 * The entry point of the circus wrapper, which takes the place of jest-circus as a project's `testRunner` and then
 * calls it. Our code thus runs beside the tests but outside their sandbox. This works in any runner's workers, and
 * needs no setup file that a test could notice.
 */
import type { TestResult } from '@jest/test-result';
import type { Circus, Config } from '@jest/types';
import { createRequire } from 'node:module';
import { selectionsFor } from '../../protocol/selection';
import { guarded } from '../../session/guard';
import { projectId, projectName } from '../../session/project-name';
import { LOG_EVENT } from '../../session/results/running-logs';
import type { CircusWrapperConfig, CarriesPlan, FileNote, Noted } from '../../session/run-plan';
import { CoverageTap, type CoveredGlobal } from './coverage-tap';
import { FileObserver } from './file-observer';
import { lineMapOf, type MappingRuntime } from './line-map';
import type { RequiringRuntime } from './snapshots/state';

type Send = (event: string, payload: [string, object]) => unknown;
type EventHandler = (event: Circus.Event, state: Circus.State) => unknown;

interface Environment {
  global: CoveredGlobal;
  handleTestEvent?: EventHandler;
}

type TestFramework = (
  globalConfig: Config.GlobalConfig & CarriesPlan,
  config: CircusWrapperConfig,
  environment: Environment,
  runtime: MappingRuntime & RequiringRuntime,
  testPath: string,
  send?: Send,
) => Promise<TestResult>;

const runInCircusWrapper: TestFramework = (globalConfig, config, environment, runtime, testPath, send) => {
  const circusPath = config.tetherTestRunner;
  const loaded = createRequire(circusPath)(circusPath) as TestFramework & { default?: TestFramework };
  const circus = loaded.default ?? loaded;

  const plan = globalConfig.tetherPlan ?? config.tetherPlan;
  const ref = { file: testPath, project: projectName(config, globalConfig) };
  const files = plan?.files?.map((each) =>
    each.project === projectId(config) ? { ...each, project: ref.project } : each,
  );
  const selections = files && selectionsFor(files, ref);
  const countsCoverage = globalConfig.collectCoverage && globalConfig.coverageProvider !== 'v8';
  const observer = guarded(() => {
    const coverage = countsCoverage ? new CoverageTap(environment.global, circusPath) : undefined;
    return new FileObserver({
      ref,
      circusPath,
      runtime,
      canRunAgain: config.tetherCanRunAgain,
      sourceLine: lineMapOf(testPath, runtime),
      selections,
      coverage,
      recorder: config.tetherRecorder,
      unsaved: config.tetherUnsaved,
      snapshots: plan?.snapshots,
      debug: plan?.debug,
      bail: plan?.bail,
      // Logs are not sent early for unsaved text. There, each event counts as a sign of life, so an endless loop that
      // logs would never be ended.
      onLog: config.tetherUnsaved
        ? undefined
        : (note) => config.tetherSend?.(LOG_EVENT, [testPath, { ...note, project: ref.project }]),
    });
  });
  if (!observer) return circus(globalConfig, config, environment, runtime, testPath, send);

  const environmentHandler = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = (event, state) => {
    // The environment's own handler may fail or skip a test, so its work must be done before we observe the event.
    const pending = environmentHandler?.(event, state);
    const observe = () => guarded(() => observer.handle(event, state));
    const isDefinition = event.name === 'add_test' || event.name === 'start_describe_definition';
    return pending && !isDefinition ? Promise.resolve(pending).then(observe) : observe();
  };
  const sendNoted: Send = (event, [path, info]) => {
    if (observer.isAbandoned) return undefined;
    const noted = guarded(() => observer.annotateMessage(event, info));
    return (config.tetherSend ?? send)?.(event, [path, noted ?? info]);
  };

  // Do not use `await` here, because it would put this function into the stacks of the user's errors.
  return circus(globalConfig, config, environment, runtime, testPath, sendNoted)
    .finally(observer.dispose)
    .then((result: TestResult & Noted<FileNote>) => {
      guarded(() => observer.annotateResult(result));
      return result;
    });
};

export default runInCircusWrapper;
