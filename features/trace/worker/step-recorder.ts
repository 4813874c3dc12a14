/** In a run that records steps, instruments the project's modules, and writes the recording when the test file ends. */
import type { Circus, Config } from '@jest/types';
import fs from 'node:fs';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import type { StepMap } from '../../../protocol/recording/format';
import type { FileJob } from '../../../runner/messages';
import { nextFrame, sendFrame } from '../../../runner/worker/channel';
import { limitTime } from '../../../runner/worker/time-limit';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import type { Instrumenter } from '../../reach/compiler/instrumenter';
import { type Packed, unpack } from '../../reach/shared/instrumented-module';
import type { TestCrediting } from '../../reach/shared/recording';
import { ProbedModule } from '../../reach/worker/probed-module';
import type { TextForSteps } from '../../unsaved/shared/unsaved-text';
import { type PlannedSteps, recordingFileIn, type RecordingSummary } from '../shared/step-request';
import { CallStack } from './call-stack';
import { StepLog } from './step-log';

const SCRIPT = /\.[cm]?[jt]sx?$/;
// These functions are saved now, because a test may mock them.
const { openSync, writeFileSync, closeSync } = fs;
const kill = process.kill.bind(process);

/** A worker records one test file, so this class has one log. */
export class StepRecorder implements TestCrediting {
  readonly #log = new StepLog();
  readonly #stack = new CallStack(this.#log);
  readonly #maps = new WeakMap<ProbedModule, StepMap>();
  readonly #summary: RecordingSummary = { files: [], unrecorded: [], hasReachedLimit: false };
  #firstTest?: Circus.TestEntry;
  #liftLimit?: () => void;

  constructor(
    private readonly instrumenter: Instrumenter,
    private readonly request: TextForSteps,
  ) {}

  begin(job: FileJob, config: Config.ProjectConfig): void {
    this.instrumenter.begin({
      config,
      concerns: (path) =>
        path === job.path || (SCRIPT.test(path) && !isInNodeModules(path) && !isOurBundle(path)),
      plan: (compiled) => this.#plan(job, compiled),
      load: (module) => {
        this.#summary.files.push(module.compiled.path);
        return this.#stack.callsFor(this.#maps.get(module) as StepMap);
      },
    });
    // A test may end the process, and its steps are then the only way to see why.
    process.on('exit', this.#write);
    this.#liftLimit = limitTime(this.request.steps.limitMs, () =>
      this.#log.betweenSteps(() => {
        this.#summary.hasReachedLimit = true;
        this.#write();
        kill(process.pid, 'SIGKILL');
      }),
    );
  }

  onCircusEvent(event: Circus.Event): void {
    const { index, count } = this.#log;
    // jest-circus sends these events from its own loop, when none of the project's functions is running.
    if (event.name === 'run_start' || event.name === 'test_fn_start') this.#stack.clear();
    if (event.name === 'run_start') index.runStart = count;
    if (event.name === 'test_fn_start')
      index.hasEarlierTests = event.test !== (this.#firstTest ??= event.test);
    // Before Jest 30, a concurrent test has begun long before its event.
    if (event.name === 'test_fn_start' && !event.test.concurrent) index.testStart = count;
  }

  end(): void {
    this.instrumenter.end();
    this.#liftLimit?.();
    process.off('exit', this.#write);
    this.#write();
  }

  #plan({ project }: FileJob, compiled: CompiledCode): ProbedModule | null {
    sendFrame({ type: 'plan-steps', project, compiled, parserPath: this.request.steps.parserPath });
    const planned = unpack(nextFrame<Packed<PlannedSteps>>().message);
    if ('problem' in planned) {
      this.#summary.unrecorded.push({ file: compiled.path, problem: planned.problem });
      return null;
    }
    const module = new ProbedModule(compiled.path, compiled, planned.insertions);
    this.#maps.set(module, planned.map);
    return module;
  }

  readonly #write = (): void => {
    const file = openSync(recordingFileIn(this.request.cacheFolder), 'w');
    for (const line of [JSON.stringify(this.#summary), ...this.#log.pack()]) writeFileSync(file, `${line}\n`);
    closeSync(file);
  };
}
