/** The records of one test file, the latest first, and which of them its marks stand on. */
import type { FileRef, FileResult } from '../../../../protocol/messages';
import { testKey } from '../../../../protocol/results';
import type { FileFact } from '../../observer/uses';
import type { FileInput, Input, TestRecord } from '../../shared/inputs';

/** Enough for some steps of undo, a stash and a branch or two. */
const MOST_WHOLE_RUNS = 8;
/** Clicks on single tests would otherwise pile up. */
const MOST_PARTIAL_RUNS = 20;

const lapsedEstimates = new WeakSet<TestRecord>();

export class FileRecords {
  records: TestRecord[] = [];
  /** Those whose verdicts the clients have been given as current. */
  shown: TestRecord[] = [];

  constructor(readonly ref: FileRef) {}

  /** The record that vouches for every test of the file. */
  get whole(): TestRecord | undefined {
    return this.shown.find(({ isWhole }) => isWhole);
  }

  /** Those that may stand. An estimate that has lapsed once is not trusted again. */
  get candidates(): TestRecord[] {
    return this.records.filter((record) => !lapsedEstimates.has(record));
  }

  add(record: TestRecord): void {
    const counts = { whole: 0, partial: 0 };
    const fits = ({ isWhole }: TestRecord) =>
      isWhole ? ++counts.whole <= MOST_WHOLE_RUNS : ++counts.partial <= MOST_PARTIAL_RUNS;
    const earlier = record.isWhole ? this.records.filter(({ isEstimated }) => !isEstimated) : this.records;
    this.records = [record, ...earlier].filter(fits);
    // A verdict whose record is dropped here turns outdated at the next look.
    this.shown = record.isWhole ? [record] : [record, ...this.shown];
  }

  /**
   * Call before `add`, for a run of some tests that has stored snapshots. That leaves the entries of all other tests as they
   * were, so their verdicts hold for the rewritten files too. The records as they were remain, for an undo.
   */
  carryOver(run: TestRecord, rewritten: FileFact[]): void {
    const verdicts = new Map(
      run.result?.tests.flatMap((test) => (test.status === 'not-run' ? [] : [[testKey(test), test]])),
    );
    const carried = (input: Input): Input => {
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
    this.shown = this.shown.map((record) => {
      const { result, scopes } = record;
      const tests =
        result?.tests.map((test) => (test.status !== 'not-run' && verdicts.get(testKey(test))) || test) ?? [];
      const obsoleteSnapshots = run.result?.obsoleteSnapshots ?? result?.obsoleteSnapshots;
      return {
        ...record,
        result: result && { ...result, tests, obsoleteSnapshots },
        scopes: scopes.map((scope) =>
          scope.holds === 'installed' ? scope : { ...scope, inputs: scope.inputs.map(carried) },
        ),
      };
    });
    this.records = [...this.shown, ...this.records];
  }

  noteLapsed(records: TestRecord[]): void {
    for (const record of records) if (record.isEstimated) lapsedEstimates.add(record);
  }

  /**
   * Drops the earlier records that are current together with `whole`, the latest. One that disagrees with it shows that
   * the file is flaky. One that agrees, and had probes where `whole` had none, lends it its inputs, which say more.
   * Returns whether the result has changed.
   */
  dropTwins(whole: TestRecord, isCurrent: (record: TestRecord) => boolean): boolean {
    const twins = this.records.slice(this.records.indexOf(whole) + 1).filter(isCurrent);
    this.records = this.records.filter((record) => !twins.includes(record));
    const twin = twins.find(({ isWhole, isEstimated }) => isWhole && !isEstimated);
    const { result } = whole;
    if (!twin?.result || !result) return false;
    const differing = differingTests(twin.result, result);
    const agrees = differing.size === 0 && !twin.result.error === !result.error;
    whole.isFlaky = twin.isFlaky === true || (!agrees && !whole.isEstimated);
    if (agrees && twin.hasHits && !whole.hasHits)
      Object.assign(whole, { scopes: twin.scopes, hasHits: true, isEstimated: false, isBroad: twin.isBroad });
    if (differing.size === 0 || whole.isEstimated) return false;
    const tests = result.tests.map((test) =>
      differing.has(testKey(test)) ? { ...test, flaky: true } : test,
    );
    whole.result = { ...result, tests };
    return true;
  }

  /** Whether the latest runs have used one of these paths, by what was seen of them. */
  mentions(paths: ReadonlySet<string>): boolean {
    const latest = this.records.findIndex(({ isWhole }) => isWhole);
    const records = new Set([...this.shown, ...this.records.slice(0, latest < 0 ? undefined : latest + 1)]);
    return [...records].some((record) => ownInputsOf(record).some(({ name }) => paths.has(name)));
  }
}

/** The modules and files that the run has used in the project. */
export const ownInputsOf = (record: TestRecord): Input[] =>
  record.scopes.flatMap(({ inputs, holds }) =>
    holds ? [] : inputs.filter(({ kind }) => kind === 'code' || kind === 'file'),
  );

/** The keys of the tests that both have, with other verdicts. */
function differingTests(a: FileResult, b: FileResult): Set<string> {
  const verdicts = new Map(a.tests.map((test) => [testKey(test), test.status]));
  return new Set(
    b.tests.filter((test) => (verdicts.get(testKey(test)) ?? test.status) !== test.status).map(testKey),
  );
}
