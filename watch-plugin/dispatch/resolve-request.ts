/** Works out which test files a `run` command means. */
import { existsSync } from 'node:fs';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { FileRef, FileSelection, RunRequest } from '../../protocol/messages';
import { spelledAsOnDisk } from '../../protocol/paths';
import { selectionsFor } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import type { Session } from '../../session/session';

/**
 * Returns the request with `related` and `outdated` resolved into `files`. Returns undefined if no file needs to run.
 */
export function resolveRequest(
  { outdated, ...request }: RunRequest,
  changes: ChangeTracker,
  session: Session,
): RunRequest | undefined {
  const resolved = withRelated(request, changes);
  const { keeper } = changes;
  // An edit may have been undone since it caused this run.
  const isForEdit = request.automatic === true && request.files !== undefined && !request.snapshots;
  const isNeedless = (ref: FileRef) =>
    keeper.mayReuse(ref) || (isForEdit && keeper.keepsOutdatingItself(ref));
  if (!outdated && !isForEdit) return resolved;
  const files = session.testFiles.flatMap((ref) => {
    if (isNeedless(ref)) return [];
    return resolved.files ? selectionsFor(resolved.files, ref).map((each) => ({ ...each, ...ref })) : ref;
  });
  return files.length > 0 ? { ...resolved, files } : undefined;
}

function withRelated({ related, ...request }: RunRequest, changes: ChangeTracker): RunRequest {
  if (!request.files && !related) return request;
  const asked: FileSelection[] = [
    ...(request.files ?? []).map((each) => ({ ...each, file: spelledAsOnDisk(each.file) })),
    ...changes.relatedTo(related?.map(spelledAsOnDisk) ?? []),
  ];
  const files = asked.filter(({ file, include }) => include?.length !== 0 && existsSync(file));
  if (files.length > 0) return { ...request, files };
  const cause = related
    ? `No test file depends on ${related.join(', ')}.`
    : 'None of the chosen files exists.';
  throw new TetherError(`${cause} Choose a test file, or run all.`, 'no-match');
}
