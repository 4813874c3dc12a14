import { hasFailure } from '../../../protocol/results';
import { hasExpired, type TestRecord } from '../../records/shared/inputs';

/**
 * Whether a current record of a whole file shows that a new run would pass. Only a pass can show that, and only if
 * everything that decided it is among its inputs.
 */
export function provesPass(record: TestRecord, now: number): boolean {
  const { result, isEstimated, isFlaky, usesServer, wroteSnapshots, isOfFailedRun } = record;
  // Jest fails a run for obsolete snapshots, so their file must run for the verdict to be Jest's.
  if (!result || hasFailure(result) || result.obsoleteSnapshots?.length) return false;
  return ![isEstimated, isFlaky, usesServer, wroteSnapshots, isOfFailedRun, hasExpired(record, now)].includes(
    true,
  );
}
