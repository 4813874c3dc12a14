/** Runs a test file once among the mutants, and reads what happened. */
import type { TestResult } from '@jest/test-result';
import type { TestRef } from '../../../protocol/messages';
import { messageOf } from '../../../protocol/tether-error';
import type { Noted, TestNote } from '../../../session/run-plan';
import { type Observation, OBSERVATION_EVENT } from '../../records/shared/observation';
import {
  type EndedForTime,
  type LentWorker,
  MUTANT_EVENT,
  type MutantJob,
  type MutantNote,
} from '../shared/mutant-run';

/** Matches the message of a test or a hook that Jest has given up on. */
const JEST_TIMEOUT = /Exceeded timeout of \d/;

export interface AttemptedTest extends TestRef {
  index: number;
  hasFailed: boolean;
  isOutOfTime: boolean;
  durationMs: number;
}

export interface Attempt {
  /** The tests that have run, in the order of the file. */
  tests: AttemptedTest[];
  /** The file's failure outside its tests. */
  error?: { isOutOfTime: boolean };
  /** True if the run has used up its steps or its processor time. */
  isEndless?: boolean;
  /** Both are absent if the worker has ended before the file did. */
  note?: MutantNote;
  observation?: Observation;
  durationMs: number;
}

type Job = Parameters<LentWorker['runFile']>[0];

/** Gives each job a worker that has compiled no other texts than the job's. */
export class Lane {
  #texts?: { of: MutantJob['texts'] };

  constructor(
    private readonly worker: LentWorker,
    private readonly cancelled: AbortSignal,
  ) {}

  async run(job: Job, { needsNewProcess = false } = {}): Promise<Attempt> {
    if (this.#texts && (needsNewProcess || this.#texts.of !== job.mutation.texts))
      await this.worker.closeWorker();
    this.#texts = { of: job.mutation.texts };
    const startedAt = performance.now();
    const attempt: Attempt = { tests: [], durationMs: 0 };
    const onEvent = (name: string, args: unknown) => {
      if (name === MUTANT_EVENT) attempt.note = args as MutantNote;
      if (name === OBSERVATION_EVENT) attempt.observation = args as Observation;
    };
    try {
      const result = await this.worker.runFile(job, onEvent);
      attempt.tests = testsIn(result);
      if (result.testExecError)
        attempt.error = { isOutOfTime: JEST_TIMEOUT.test(result.failureMessage ?? '') };
    } catch (error) {
      const { limit } = Object(error) as EndedForTime;
      attempt.error = { isOutOfTime: limit !== undefined || JEST_TIMEOUT.test(messageOf(error)) };
      attempt.isEndless ||= limit === 'processor';
    }
    this.cancelled.throwIfAborted();
    return {
      ...attempt,
      isEndless: attempt.isEndless || attempt.note?.isEndless,
      durationMs: performance.now() - startedAt,
    };
  }
}

const testsIn = ({ testResults }: TestResult): AttemptedTest[] =>
  testResults.flatMap((test) => {
    const { ancestorTitles, title, status, failureMessages, duration, tether } = test as typeof test &
      Noted<TestNote>;
    if (!tether || (status !== 'passed' && status !== 'failed')) return [];
    return {
      titles: [...ancestorTitles, title],
      nth: tether.nth,
      index: tether.index,
      durationMs: duration ?? 0,
      hasFailed: status === 'failed',
      isOutOfTime: status === 'failed' && failureMessages.every((message) => JEST_TIMEOUT.test(message)),
    };
  });
