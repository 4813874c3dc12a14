/** A test file's records, as the questions about lines need them. */
import type { TestRef } from '../../../protocol/messages';
import type { TestRecord } from '../../records/shared/inputs';
import { type FileRecords, ownInputsOf } from '../../records/watcher/keeping/file-records';
import type { LoadedModule } from '../shared/edit';

export interface RecordedRun {
  modules: LoadedModule[];
  /** The files that it used in a way that probes do not see. */
  reads: string[];
  startsProcesses: boolean;
  /** By their index in the file. Undefined for one that did not run. */
  tests: (TestRef | undefined)[];
  /** No test was left out. */
  isWhole: boolean;
  isOutdated: boolean;
}

/** A run of the whole file with probes, the current one or else the latest, and then the later runs of some of its tests. */
export function runsOf(file: Pick<FileRecords, 'records' | 'shown'> | undefined): RecordedRun[] {
  if (!file) return [];
  // A file that did not load says nothing of what its tests reach.
  const probed = file.records.filter(({ hasHits, result }) => hasHits && result && result.tests.length > 0);
  const isShown = (record: TestRecord) => file.shown.includes(record);
  const whole =
    probed.find((record) => record.isWhole && isShown(record)) ?? probed.find(({ isWhole }) => isWhole);
  const later = probed
    .slice(0, whole ? probed.indexOf(whole) : undefined)
    .filter((record) => !record.isWhole && (!whole || !isShown(whole) || isShown(record)));
  return [...(whole ? [whole] : []), ...later.reverse()].map((record) => runOf(record, !isShown(record)));
}

/** Whether all of the file's tests were recorded on the code as it is. */
export const areCurrent = (runs: readonly RecordedRun[]): boolean =>
  runs[0]?.isWhole === true && !runs.some(({ isOutdated }) => isOutdated);

function runOf(record: TestRecord, isOutdated: boolean): RecordedRun {
  const run: RecordedRun = {
    modules: [],
    reads: [],
    startsProcesses: record.isBroad,
    tests: (record.result?.tests ?? []).map(({ titles, nth, status }) =>
      status === 'passed' || status === 'failed' ? { titles, nth } : undefined,
    ),
    isWhole: record.isWhole,
    isOutdated,
  };
  for (const input of ownInputsOf(record)) {
    if (input.kind === 'code' && input.hits) run.modules.push(input.hits);
    else if (input.kind === 'code' || (input.kind === 'file' && input.aspect === 'content'))
      run.reads.push(input.name);
  }
  return run;
}
