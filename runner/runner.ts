import type { Test, TestEvents } from '@jest/test-result';
import type { Config } from '@jest/types';
import type StockRunner from 'jest-runner';
import type { TestRunnerOptions } from 'jest-runner';
import type { TestWatcher } from 'jest-watcher';
import { addonCopiesFolder } from '../common/addon-copies';
import { getOrCreate } from '../common/maps';
import { HAS_PROCESS_GROUPS } from '../common/process-tree';
import { type Observation, OBSERVATION_EVENT } from '../features/records/shared/observation';
import { observeInBand } from '../features/records/worker/in-band';
import type { RunnerContext, UnsavedTest, WorkerLoan } from '../features/unsaved/shared/unsaved-text';
import { isEnabled } from '../protocol/enabled';
import { isAskedToRunInBand, mayKeepWarm } from '../session/config/in-band';
import { failuresFirst } from '../session/failures-first';
import { works } from '../session/patch-check';
import { LOG_EVENT, type LogNote, RunningLogs } from '../session/results/running-logs';
import { mustRunAgain, usesOurRunner, withHiddenCircusWrapper } from '../session/run-plan';
import { currentSession } from '../session/session';
import { jestMajor, requireFromJest, resolveFromJest } from '../session/user-jest';
import { reusingCompiledModules } from './compiled-modules';
import { cacheFrameworkFiles } from './framework-cache';
import { JestPackages } from './jest-packages';
import { Pool } from './pool/pool';
import {
  usesCircusWrapper,
  isWatching,
  mayReuseCompiled,
  observedPlaces,
  posesAsTerminal,
  runConfigOf,
} from './run-config';

const STOCK_SEQUENCER = /@jest[\\/]test-sequencer[\\/]/;

type Listener = (args: never) => void | Promise<void>;
type RunnerArguments = [Config.GlobalConfig, RunnerContext];

function stockRunner(...args: RunnerArguments): StockRunner {
  // Before Jest 27, the class is the export itself.
  const exported = requireFromJest<typeof StockRunner & { default?: typeof StockRunner }>('jest-runner');
  return new (exported.default ?? exported)(...args);
}

const LEAK_WARNING =
  'jest-tether: a test left something running, such as a timer or a server, so its worker was ended. ' +
  'Run jest --detectOpenHandles to find it.';

let warmPool: Pool | undefined;

const isDebugRun = () => currentSession()?.plan?.debug === true;

function poolFor(config: Config.GlobalConfig, debug = false): Pool {
  const warm = isWatching(config) && mayKeepWarm() && works('compiler') && !debug;
  const needsReaper = !HAS_PROCESS_GROUPS && isWatching(config);
  const options = {
    warm,
    debug,
    needsReaper,
    addonCopies: addonCopiesFolder(),
    posesAsTerminal: posesAsTerminal(config),
    places: observedPlaces(),
  };
  const create = () => new Pool({ ...options, jestRunner: resolveFromJest('jest-runner') });
  if (!warm) return create();
  const pool = (warmPool ??= create());
  const session = currentSession();
  if (!session) return pool;
  session.compiler = () => pool.compiler;
  session.compilersIdle = () => pool.compilersIdle();
  return pool;
}

/** Adapts Jest's runner interface to the pool. A new instance is created for every run, on saved or on unsaved text. */
export default class TetherRunner {
  readonly supportsEventEmitters = true;
  readonly #arguments: RunnerArguments;
  readonly #listeners = new Map<string, Set<Listener>>();

  constructor(...args: RunnerArguments) {
    this.#arguments = args;
    // Jest 27 calls a runner in another way.
    const isUseful =
      jestMajor() > 27 && isEnabled() && (isWatching(args[0]) || currentSession()?.hub.hasClients);
    if (!isUseful || !works('runner')) return stockRunner(...args) as unknown as this;
  }

  /** The watch plugin calls this once it knows the project's files. */
  static prepare(config: Config.GlobalConfig): void {
    const projects = currentSession()?.watchedFiles?.projects ?? [];
    const project = projects.find((each) => usesOurRunner(each.config) && each.testPaths.length > 0);
    const path = project?.testPaths[0];
    if (!path || !project.haste || isAskedToRunInBand(config)) return;
    const runConfig = runConfigOf(config, [{ config: project.config, moduleMap: project.haste.moduleMap }]);
    poolFor(config).prepare(runConfig, { path, project: 0 });
  }

  on(name: string, listener: Listener): () => void {
    const listeners = getOrCreate(this.#listeners, name, () => new Set()).add(listener);
    return () => listeners.delete(listener);
  }

  runTests(tests: Test[], watcher: TestWatcher, { serial }: TestRunnerOptions): Promise<void> {
    const [config, { unsaved }] = this.#arguments;
    const inBand = isWatching(config) ? isAskedToRunInBand(config) : serial;
    return inBand && !isDebugRun() && !unsaved
      ? this.#runInBand(tests, watcher)
      : this.#runInPool(tests, watcher);
  }

  /** The watch plugin calls this in place of `runTests` to try mutants, since each result decides what runs next. */
  async lendWorkers({ projects, path, count, cancelled, work }: WorkerLoan): Promise<void> {
    const [config, context] = this.#arguments;
    const pool = poolFor(config);
    const runConfig = runConfigOf(config, projects, context);
    await pool
      .useSlots({ runConfig, cancelled, count, job: { path, project: 0 } }, work)
      .finally(() => pool.compilersIdle());
  }

  async #runInBand(tests: Test[], watcher: TestWatcher): Promise<void> {
    const runner = stockRunner(...this.#arguments);
    const testsToRerun = new Set<Test>();
    const [config] = this.#arguments;
    const jest = new JestPackages(resolveFromJest('jest-runner'));
    const places = observedPlaces();
    const observing = places && tests[0] && (await observeInBand(jest, tests[0], places, config));
    for (const name of this.#listeners.keys()) {
      runner.on(name as keyof TestEvents, (args) => {
        const [test, result] = args as [Test, object];
        if (name === 'test-file-start') {
          const emitted = testsToRerun.has(test) ? Promise.resolve() : this.#emit(name, args);
          return emitted.then(() => observing?.begin(test));
        }
        const observation = name.startsWith('test-file-') && observing?.end(test, result);
        if (observation) keepObservation(test, observation);
        if (name === 'test-file-success' && mustRunAgain(result)) return void testsToRerun.add(test);
        return this.#emit(name, args);
      });
    }
    const run = async () => {
      await runner.runTests(usesCircusWrapper() ? withCircusWrappers(tests) : tests, watcher, {
        serial: true,
      });
      for (const { context } of testsToRerun) Object.assign(context.config, { tetherCanRunAgain: false });
      if (testsToRerun.size > 0) await runner.runTests([...testsToRerun], watcher, { serial: true });
    };
    if (!mayReuseCompiled(config)) return run();
    if (tests[0] && !isWatching(config)) await cacheFrameworkFiles(jest, tests[0].context.config);
    return reusingCompiledModules(jest.Runtime.prototype, run);
  }

  async #runInPool(tests: UnsavedTest[], watcher: TestWatcher): Promise<void> {
    const [config, context] = this.#arguments;
    const projects = [...new Set(tests.map((test) => test.context))];
    const cancel = new AbortController();
    const onChange = () => void (watcher.isInterrupted() && cancel.abort());
    const unsubscribe = watcher.on('change', onChange);
    onChange();
    const runConfig = runConfigOf(config, projects, context);
    const pool = poolFor(config, isDebugRun());
    const ordered = runConfig.recordsReach && !context.unsaved ? earliestFailureFirst(tests, config) : tests;
    const leaked = await pool.run({
      runConfig,
      files: ordered.map((test: UnsavedTest) => ({
        test,
        job: {
          path: test.path,
          project: projects.indexOf(test.context),
          silenceLimitMs: test.silenceLimitMs,
        },
      })),
      cancelled: cancel.signal,
      // A run on unsaved text bypasses the session, which holds only the logs and records of Jest's own runs.
      emit: (name, args) => (context.unsaved ? this.#tellListeners(name, args) : this.#emit(name, args)),
    });
    unsubscribe();
    if (leaked && !context.unsaved) process.stderr.write(`${LEAK_WARNING}\n`);
    // After a cancel, a compiler may still be writing into the unsaved text's cache folder, which is about to be
    // removed.
    if (context.unsaved && cancel.signal.aborted) await pool.compilersIdle();
  }

  async #emit(name: string, args: unknown): Promise<void> {
    if (name === 'debugger') return announceDebugger(args as string);
    if (name === OBSERVATION_EVENT) return keepObservation(...(args as [Test, Observation]));
    if (name === LOG_EVENT) return holdLog(...(args as [string, LogNote]));
    return this.#tellListeners(name, args);
  }

  async #tellListeners(name: string, args: unknown): Promise<void> {
    for (const listener of this.#listeners.get(name) ?? []) await listener(args as never);
  }
}

/**
 * Puts the test files that are likeliest to fail first. Jest starts with the slowest files, so that a full run ends
 * soonest. But when an edit has picked the files, any of them may fail, and the user is waiting for the first failure.
 * `check` keeps Jest's order, because its verdict comes at the end.
 */
function earliestFailureFirst(tests: Test[], config: Config.GlobalConfig): Test[] {
  const session = currentSession();
  const all = session?.watchedFiles?.projects.flatMap(({ testPaths }) => testPaths) ?? [];
  if (
    !session ||
    session.plan?.isCheck ||
    tests.length >= all.length ||
    !STOCK_SEQUENCER.test(config.testSequencer)
  )
    return tests;
  return failuresFirst(tests, session, ({ context, path }) =>
    session.projectNames.refOf(context.config, path),
  );
}

function announceDebugger(url: string): void {
  const session = currentSession();
  if (session?.run) session.publish({ type: 'debugger', run: session.run.id, url });
}

function keepObservation({ context, path }: Test, observation: Observation): void {
  const session = currentSession();
  session?.records?.observed(session.projectNames.refOf(context.config, path), observation);
}

function holdLog(file: string, note: LogNote): void {
  const run = currentSession()?.run;
  if (run) RunningLogs.of(run).add(file, note);
}

function withCircusWrappers(tests: Test[]): Test[] {
  const contexts = [...new Set(tests.map((test) => test.context))];
  const swapped = new Map(
    contexts.map((context) => [
      context,
      { ...context, config: withHiddenCircusWrapper(context.config, { tetherCanRunAgain: true }) },
    ]),
  );
  return tests.map((test) => ({ ...test, context: swapped.get(test.context) ?? test.context }));
}
