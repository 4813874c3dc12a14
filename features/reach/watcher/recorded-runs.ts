/** Converts a test file's records into the form that the queries about lines need. */
import type { TestRef } from '../../../protocol/messages';
import type { TestRecord } from '../../records/shared/inputs';
import { type FileRecords, projectInputsOf } from '../../records/watcher/keeping/file-records';
import type { LoadedModule } from '../shared/edit';

export interface RecordedRun {
  modules: LoadedModule[];
  /** The files that the run used in a way that probes do not see. */
  reads: string[];
  startsProcesses: boolean;
  /** The tests, by their index in the file. An entry is undefined if that test did not run. */
  tests: (TestRef | undefined)[];
  /** True if every test of the file was part of the run. */
  isWhole: boolean;
  isOutdated: boolean;
}

/**
 * Returns the file's runs that had probes, oldest first. The list starts with a run of the whole file, which is the
 * current one or else the latest. The later runs of single tests follow it.
 */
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
    startsProcesses: record.mayUseAnyFile,
    tests: (record.result?.tests ?? []).map(({ titles, nth, status }) =>
      status === 'passed' || status === 'failed' ? { titles, nth } : undefined,
    ),
    isWhole: record.isWhole,
    isOutdated,
  };
  for (const input of projectInputsOf(record)) {
    if (input.kind === 'code' && input.hits) run.modules.push(input.hits);
    else if (input.kind === 'code' || (input.kind === 'file' && input.aspect === 'content'))
      run.reads.push(input.name);
  }
  return run;
}
