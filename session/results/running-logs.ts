import { getOrCreate } from '../../common/maps';
import { LIMITS } from '../../protocol/limits';
import type { FileResult, Log, TestRef, TestResult } from '../../protocol/messages';
import { fileKey, testKey } from '../../protocol/results';
import { EditorLines } from './editor-lines';
import { plainText } from './text';

/**
 * The name of the event with which a worker sends a log to the runner. Its arguments are the test file's path and a
 * LogNote.
 */
export const LOG_EVENT = 'test-log';

export interface LogNote {
  project: string | null;
  /** The test that wrote the log. This is undefined for a log from outside the tests. */
  test?: TestRef;
  /** The log's index among the logs of its test. A line that grows is sent again with the same index. */
  index: number;
  log: Log;
}

interface FileLogs {
  tests: Map<string, TestResult & { logs: Log[] }>;
  logs: Log[];
  textLength: number;
}

/**
 * Collects the logs of the test files that are running. A worker that is stopped or dies sends no result, so its logs
 * would otherwise be lost.
 */
export class RunningLogs {
  static readonly #byRun = new WeakMap<object, RunningLogs>();
  readonly #files = new Map<string, FileLogs>();

  static of(run: object): RunningLogs {
    return getOrCreate(RunningLogs.#byRun, run, () => new RunningLogs());
  }

  add(file: string, { project, test, index, log }: LogNote): void {
    const fileLogs = getOrCreate(this.#files, fileKey({ file, project }), (): FileLogs => {
      return { tests: new Map(), logs: [], textLength: 0 };
    });
    const { logs } = test
      ? getOrCreate(fileLogs.tests, testKey(test), () => ({ ...test, status: 'not-run' as const, logs: [] }))
      : fileLogs;
    fileLogs.textLength += log.text.length - (logs[index]?.text.length ?? 0);
    const isPastLimit = fileLogs.textLength > LIMITS.fileTextLength;
    logs[index] = isPastLimit ? { ...log, text: plainText(log.text, LIMITS.shortTextLength) } : log;
  }

  /** Returns the file's logs so far, and forgets them. The returned tests have the status `not-run`. */
  take(file: string, project: string | null): Required<Pick<FileResult, 'tests' | 'logs'>> | undefined {
    const key = fileKey({ file, project });
    const fileLogs = this.#files.get(key);
    this.#files.delete(key);
    if (!fileLogs) return undefined;
    const lines = new EditorLines(file);
    const converted = (logs: Log[]) => logs.map((log) => lines.log(log));
    const tests = [...fileLogs.tests.values()].map((test) => ({ ...test, logs: converted(test.logs) }));
    return { tests, logs: converted(fileLogs.logs) };
  }
}
