import { getOrCreate } from '../../common/maps';
import { LIMITS } from '../../protocol/limits';
import type { FileResult, Log, TestRef, TestResult } from '../../protocol/messages';
import { fileKey, testKey } from '../../protocol/results';
import { EditorLines } from './editor-lines';
import { plainText } from './text';

/** The event by which a worker sends a LogNote to the runner, after the path of the test file. */
export const LOG_EVENT = 'test-log';

export interface LogNote {
  project: string | null;
  /** Absent outside the tests. */
  test?: TestRef;
  /** The log's place among those of its test. A line that grows is sent again with the same index. */
  index: number;
  log: Log;
}

interface FileLogs {
  tests: Map<string, TestResult & { logs: Log[] }>;
  logs: Log[];
  textLength: number;
}

/** The logs of the files that are running. A worker that is stopped, or that dies, never sends them with a result. */
export class RunningLogs {
  static readonly #ofRuns = new WeakMap<object, RunningLogs>();
  readonly #files = new Map<string, FileLogs>();

  static of(run: object): RunningLogs {
    return getOrCreate(RunningLogs.#ofRuns, run, () => new RunningLogs());
  }

  add(file: string, { project, test, index, log }: LogNote): void {
    const held = getOrCreate(this.#files, fileKey({ file, project }), (): FileLogs => {
      return { tests: new Map(), logs: [], textLength: 0 };
    });
    const { logs } = test
      ? getOrCreate(held.tests, testKey(test), () => ({ ...test, status: 'not-run' as const, logs: [] }))
      : held;
    held.textLength += log.text.length - (logs[index]?.text.length ?? 0);
    const isPastLimit = held.textLength > LIMITS.fileTextLength;
    logs[index] = isPastLimit ? { ...log, text: plainText(log.text, LIMITS.shortTextLength) } : log;
  }

  /** Returns the file's logs so far, and forgets them. The tests have no verdict. */
  take(file: string, project: string | null): Required<Pick<FileResult, 'tests' | 'logs'>> | undefined {
    const key = fileKey({ file, project });
    const held = this.#files.get(key);
    this.#files.delete(key);
    if (!held) return undefined;
    const lines = new EditorLines(file);
    const converted = (logs: Log[]) => logs.map((log) => lines.log(log));
    const tests = [...held.tests.values()].map((test) => ({ ...test, logs: converted(test.logs) }));
    return { tests, logs: converted(held.logs) };
  }
}
