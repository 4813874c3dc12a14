import { basename, dirname, join } from 'node:path';
import type { FileRef } from '../../protocol/messages';
import type { Folder } from '../folder';
import { testsBelow } from '../ui/chosen-items';

export const snapshotFileOf = ({ client }: Folder, ref: FileRef): string =>
  client.model.get(ref)?.snapshotFile ??
  join(dirname(ref.file), '__snapshots__', `${basename(ref.file)}.snap`);

/** The tests that an update of their snapshots would mend, in part at least. */
export const failingSnapshots = (folder: Folder) =>
  testsBelow(folder).filter(({ node }) => node.result?.errors?.some(({ snapshot }) => snapshot));
