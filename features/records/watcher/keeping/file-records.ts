/** Holds the records of one test file, latest first, and knows which of them the file's marks come from. */
import type { FileRef, FileResult, TestResult } from '../../../../protocol/messages';
import { hasFailure, testKey } from '../../../../protocol/results';
import type { FileFact } from '../../observer/uses';
import { type FileInput, hasExpired, type Input, type TestRecord } from '../../shared/inputs';

/** This is enough for a few steps of undo, a stash and a branch or two. */
const MOST_WHOLE_RUNS = 8;
/** Without a limit, the records of runs of single tests would pile up. */
const MOST_PARTIAL_RUNS = 20;

const lapsedEstimates = new WeakSet<TestRecord>();

export class FileRecords {
  records: TestRecord[] = [];
  /** The records whose results the clients have been given as current. */
  shown: TestRecord[] = [];

  constructor(readonly ref: FileRef) {}

  /** The shown record that covers every test of the file, if there is one. */
  get whole(): TestRecord | undefined {
    return this.shown.find(({ isWhole }) => isWhole);
  }

  /** The records that may count as current. An estimated record that has been outdated once is never trusted again. */
  get candidates(): TestRecord[] {
    const now = Date.now();
    return this.records.filter((record) => !lapsedEstimates.has(record) && !hasExpired(record, now));
  }

  add(record: TestRecord): void {
    const counts = { whole: 0, partial: 0 };
    const fits = ({ isWhole }: TestRecord) =>
      isWhole ? ++counts.whole <= MOST_WHOLE_RUNS : ++counts.partial <= MOST_PARTIAL_RUNS;
    const earlier = record.isWhole ? this.records.filter(({ isEstimated }) => !isEstimated) : this.records;
    this.records = [record, ...earlier].filter(fits);
    // A result whose record is dropped here becomes outdated at the next look at the disk.
    this.shown = record.isWhole ? [record] : [record, ...this.shown];
  }

  /**
   * Keeps the shown records current after a run of some tests has stored snapshots. Call it before `add`. Such a run
   * leaves the snapshots of all other tests as they were, so their results also hold for the rewritten files. Each
   * shown record is copied with the new fingerprints, and the original is kept in case the user undoes the change.
   *
   * A look at the disk may have found the rewritten file before the run's result arrived, and outdated the originals.
   * Their copies are then kept without being shown, and the next look brings their results back.
   */
  carryOver(run: TestRecord, rewritten: FileFact[], originals: TestRecord[]): void {
    const testsThatRan = new Map(
      run.result?.tests.flatMap((test) => (test.status === 'not-run' ? [] : [[testKey(test), test]])),
    );
    const withNewFingerprint = (input: Input): Input => {
      const fact = rewritten.find(
        ({ aspect, name, was }) =>
          input.kind === 'file' &&
          input.aspect === aspect &&
          input.name === name &&
          input.fingerprint === was,
      );
      return fact?.fingerprint === undefined
        ? input
        : { ...(input as FileInput), fingerprint: fact.fingerprint };
    };
    const copies = originals.map((record) => {
      const { result, scopes } = record;
      const tests =
        result?.tests.map((test) => (test.status !== 'not-run' && testsThatRan.get(testKey(test))) || test) ??
        [];
      const obsoleteSnapshots = run.result?.obsoleteSnapshots ?? result?.obsoleteSnapshots;
      return {
        ...record,
        wroteSnapshots: true,
        result: result && { ...result, tests, obsoleteSnapshots },
        scopes: scopes.map((scope) =>
          scope.holds === 'installed' ? scope : { ...scope, inputs: scope.inputs.map(withNewFingerprint) },
        ),
      };
    });
    this.shown = copies.filter((_, index) => this.shown.some((record) => record === originals[index]));
    this.records = [...copies, ...this.records];
  }

  noteLapsed(records: TestRecord[]): void {
    for (const record of records) if (record.isEstimated) lapsedEstimates.add(record);
  }

  /**
   * Drops the "twins" of `whole`, the latest current record. A twin is an earlier record that is current at the same
   * time. If a twin has different results, the file is flaky. If a twin has the same results, and had probes while
   * `whole` had none, `whole` takes over its inputs, which are more precise. Returns whether the result of `whole` has
   * changed.
   */
  dropEquivalentRecords(whole: TestRecord, isCurrent: (record: TestRecord) => boolean): boolean {
    const twins = this.records.slice(this.records.indexOf(whole) + 1).filter(isCurrent);
    this.records = this.records.filter((record) => !twins.includes(record));
    const { result } = whole;
    if (!result) return false;
    const comparable = twins.filter(
      (twin) =>
        twin.isWhole && !twin.isEstimated && !isDueToProbes(twin, whole) && !isDueToProbes(whole, twin),
    );
    const differing = new Set(
      comparable.flatMap((twin) => (twin.result ? differingTests(twin.result, result) : [])),
    );
    const agrees = differing.size === 0 && comparable.every((twin) => !twin.result?.error === !result.error);
    whole.isFlaky ||= comparable.some(({ isFlaky }) => isFlaky) || (!agrees && !whole.isEstimated);
    const probed = agrees && !whole.hasHits ? comparable.find(({ hasHits }) => hasHits) : undefined;
    if (probed) {
      const { scopes, mayUseAnyFile, usesServer } = probed;
      Object.assign(whole, { scopes, mayUseAnyFile, usesServer, hasHits: true, isEstimated: false });
    }
    if (differing.size === 0 || whole.isEstimated) return false;
    whole.result = taggedAsFlaky(result, (test) => differing.has(testKey(test)));
    return true;
  }

  /** Whether any recorded run has loaded this module. */
  hasLoaded(module: string): boolean {
    return this.records.flatMap(projectInputsOf).some(({ kind, name }) => kind === 'code' && name === module);
  }

  /** Whether the shown records or the latest runs have one of these paths among their inputs. */
  mentions(paths: ReadonlySet<string>): boolean {
    const latest = this.records.findIndex(({ isWhole }) => isWhole);
    const records = new Set([...this.shown, ...this.records.slice(0, latest < 0 ? undefined : latest + 1)]);
    return [...records].some((record) => projectInputsOf(record).some(({ name }) => paths.has(name)));
  }
}

/** Returns the project's own modules and files that the run used. */
export const projectInputsOf = (record: TestRecord): Input[] =>
  record.scopes.flatMap(({ inputs, holds }) =>
    holds ? [] : inputs.filter(({ kind }) => kind === 'code' || kind === 'file'),
  );

/** Returns the keys of the tests that are in both results with different statuses. */
export function differingTests(a: FileResult, b: FileResult): string[] {
  const statuses = new Map(a.tests.map((test) => [testKey(test), test.status]));
  return b.tests.filter((test) => (statuses.get(testKey(test)) ?? test.status) !== test.status).map(testKey);
}

/** Whether `record` is a failure that `other` has shown to be the fault of the probes. */
const isDueToProbes = (record: TestRecord, other: TestRecord): boolean =>
  other.failsWithProbes === true && record.result !== undefined && hasFailure(record.result);

export const taggedAsFlaky = (result: FileResult, isFlaky: (test: TestResult) => boolean): FileResult => ({
  ...result,
  tests: result.tests.map((test) => (isFlaky(test) ? { ...test, flaky: true } : test)),
});

export const markedAsOutdated = (result: FileResult): FileResult => ({
  ...result,
  tests: result.tests.map((test) => (test.status === 'not-run' ? test : { ...test, outdated: true })),
  outdated: true,
});
