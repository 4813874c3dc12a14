/** The rules for how each event changes the known results. Jest's side and every client apply the same rules. */
import { resultsOfRetitledTests } from './changed-titles';
import type { FileRef, FileResult, FilesEvent, JestEvent, TestRef, TestResult } from './messages';

export const fileKey = ({ file, project }: FileRef): string => JSON.stringify([file, project]);
export const testKey = ({ titles, nth }: TestRef): string => JSON.stringify([titles, nth]);

export const fileAndTestKey = (test: FileRef & TestRef): string => fileKey(test) + testKey(test);

export const refsOf = (projects: FilesEvent['projects']): FileRef[] =>
  projects.flatMap(({ name, files }) => files.map((file) => ({ file, project: name })));

interface Entry {
  summary: Omit<FileResult, 'tests'>;
  tests: Map<string, TestResult>;
  /**
   * The file is outdated, but its tests are not marked so yet. They are marked when they are next read, because marking
   * 50,000 tests at once would block an editor.
   */
  isNewlyOutdated?: boolean;
}

/** The latest known result of every test. */
export class ResultStore {
  readonly #entries = new Map<string, Entry>();

  /** Returns the files whose results changed. */
  apply(event: JestEvent): FileRef[] {
    switch (event.type) {
      case 'test-result':
        testsOf(this.#entry(event)).set(testKey(event.test), event.test);
        return [refOf(event)];
      case 'file-result':
        this.#finishFile(event);
        return [refOf(event)];
      case 'changed':
        return this.markOutdated(event.affected);
      default:
        return [];
    }
  }

  /** Marks the files as outdated, and returns the ones that had a result. */
  markOutdated(files: Iterable<FileRef>): FileRef[] {
    return [...files].filter((ref) => {
      const entry = this.#entries.get(fileKey(ref));
      if (!entry) return false;
      entry.summary.outdated = entry.isNewlyOutdated = true;
      return true;
    });
  }

  delete(ref: FileRef): void {
    this.#entries.delete(fileKey(ref));
  }

  has(ref: FileRef): boolean {
    return this.#entries.has(fileKey(ref));
  }

  get(ref: FileRef): FileResult | undefined {
    const entry = this.#entries.get(fileKey(ref));
    return entry && resultOf(entry);
  }

  refs(): FileRef[] {
    return [...this.#entries.values()].map((entry) => refOf(entry.summary));
  }

  all(): FileResult[] {
    return [...this.#entries.values()].map(resultOf);
  }

  #entry(ref: FileRef): Entry {
    const entry = this.#entries.get(fileKey(ref)) ?? {
      summary: { ...refOf(ref), unfinished: true },
      tests: new Map(),
    };
    this.#entries.set(fileKey(ref), entry);
    return entry;
  }

  /**
   * Merges a file's new result with its previous one. The new result decides which tests the file has, and their order.
   * A test that the run left out keeps its previous result, even if its title has changed (see changed-titles.ts).
   */
  #finishFile(result: FileResult): void {
    const fileEntry = this.#entry(result);
    const known = testsOf(fileEntry);
    // The tests are usually the same as in the last run, so their keys are reused. Computing thousands of keys takes
    // time.
    const knownInOrder = known.entries();
    const listed = new Map(
      result.tests.map((test) => {
        const last = knownInOrder.next().value;
        return [last && isSameTest(test, last[1]) ? last[0] : testKey(test), test];
      }),
    );
    const retitled = resultsOfRetitledTests(known, listed);
    const tests = new Map<string, TestResult>();
    let keepsVerdict = false;
    for (const [key, test] of listed) {
      const kept = test.status === 'not-run' ? (retitled.get(key) ?? known.get(key)) : undefined;
      keepsVerdict ||= kept !== undefined && kept.status !== 'not-run';
      const line = test.line ?? kept?.line;
      if (kept)
        tests.set(retitled.has(key) ? testKey(kept) : key, line === kept.line ? kept : { ...kept, line });
      else tests.set(key, test);
    }
    // A file that did not load reports no tests. Its known tests stay listed, but they lose their results.
    if (result.error && tests.size === 0) {
      for (const [key, { titles, nth, line }] of known) {
        tests.set(key, { titles, nth, line, status: 'not-run' });
      }
    }
    // A partial run keeps the file's previous error, which may come from an `afterAll` hook that only the omitted tests
    // run.
    const keptError = keepsVerdict && !result.error ? fileEntry.summary.error : undefined;
    const { error = keptError, logs, durationMs, loadMs, unfinished } = result;
    const outdated = result.outdated ?? (keptError && fileEntry.summary.outdated);
    const obsoleteSnapshots = result.obsoleteSnapshots ?? fileEntry.summary.obsoleteSnapshots;
    const snapshotFile = result.snapshotFile ?? fileEntry.summary.snapshotFile;
    fileEntry.summary = {
      ...refOf(result),
      error,
      logs,
      durationMs,
      loadMs,
      obsoleteSnapshots,
      snapshotFile,
      outdated,
      unfinished,
    };
    fileEntry.tests = tests;
  }
}

export const hasFailure = (result: FileResult): boolean =>
  result.error !== undefined || result.tests.some((test) => test.status === 'failed');

/** Whether every test of the file has a result, even an outdated one. */
export const isComplete = (result: FileResult | undefined): boolean =>
  result !== undefined &&
  !result.unfinished &&
  (result.error !== undefined || result.tests.every(({ status }) => status !== 'not-run'));

/** Whether every test of the file has a result that is not outdated. */
export const isCurrent = (result: FileResult): boolean =>
  !result.outdated && isComplete(result) && !result.tests.some((test) => test.outdated);

const isSameTest = (a: TestRef, b: TestRef): boolean =>
  a.nth === b.nth &&
  a.titles.length === b.titles.length &&
  a.titles.every((title, i) => title === b.titles[i]);

function testsOf(entry: Entry): Entry['tests'] {
  for (const [key, test] of entry.isNewlyOutdated ? entry.tests : []) {
    if (test.status !== 'not-run') entry.tests.set(key, { ...test, outdated: true });
  }
  entry.isNewlyOutdated = false;
  return entry.tests;
}

const refOf = ({ file, project }: FileRef): FileRef => ({ file, project });
const resultOf = (entry: Entry): FileResult => ({ ...entry.summary, tests: [...testsOf(entry).values()] });
