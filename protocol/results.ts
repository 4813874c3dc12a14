/** What each event does to the known results. Jest's side and every client apply the same rules. */
import { verdictsByPlace } from './changed-titles';
import type { FileRef, FileResult, FilesEvent, JestEvent, TestRef, TestResult } from './messages';

export const fileKey = ({ file, project }: FileRef): string => JSON.stringify([file, project]);
export const testKey = ({ titles, nth }: TestRef): string => JSON.stringify([titles, nth]);

export const fileAndTestKey = (test: FileRef & TestRef): string => fileKey(test) + testKey(test);

export const refsOf = (projects: FilesEvent['projects']): FileRef[] =>
  projects.flatMap(({ name, files }) => files.map((file) => ({ file, project: name })));

interface Entry {
  summary: Omit<FileResult, 'tests'>;
  tests: Map<string, TestResult>;
  /** Its tests are marked when they are next used. Marking 50,000 at once would hold up an editor. */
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

  /** Returns those of the files that had a result. */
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

  #finishFile(result: FileResult): void {
    const before = this.#entry(result);
    const known = testsOf(before);
    // Most often the tests are those of the last run, and working out thousands of keys again takes time.
    const knownInOrder = known.entries();
    const listed = new Map(
      result.tests.map((test) => {
        const last = knownInOrder.next().value;
        return [last && isSameTest(test, last[1]) ? last[0] : testKey(test), test];
      }),
    );
    const retitled = verdictsByPlace(known, listed);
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
    // A file that did not load says nothing of its tests: they stay listed, but no verdict of theirs holds.
    if (result.error && tests.size === 0) {
      for (const [key, { titles, nth, line }] of known) {
        tests.set(key, { titles, nth, line, status: 'not-run' });
      }
    }
    // The error may be that of an `afterAll` hook which only the tests that were left out would have run.
    const keptError = keepsVerdict && !result.error ? before.summary.error : undefined;
    const { error = keptError, logs, durationMs, unfinished } = result;
    const outdated = result.outdated ?? (keptError && before.summary.outdated);
    const obsoleteSnapshots = result.obsoleteSnapshots ?? before.summary.obsoleteSnapshots;
    const snapshotFile = result.snapshotFile ?? before.summary.snapshotFile;
    before.summary = {
      ...refOf(result),
      error,
      logs,
      durationMs,
      obsoleteSnapshots,
      snapshotFile,
      outdated,
      unfinished,
    };
    before.tests = tests;
  }
}

export const hasFailure = (result: FileResult): boolean =>
  result.error !== undefined || result.tests.some((test) => test.status === 'failed');

/** Whether every test of the file has a verdict, on the code as it is or on an earlier one. */
export const isComplete = (result: FileResult | undefined): boolean =>
  result !== undefined &&
  !result.unfinished &&
  (result.error !== undefined || result.tests.every(({ status }) => status !== 'not-run'));

/** Whether every test of the file has a verdict on the code as it is. */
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
