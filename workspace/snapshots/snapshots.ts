import { basename, dirname, join } from 'node:path';
import type { FileRef } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { Runs } from '../runs/runs';
import type { Services } from '../services';
import type { Mark } from '../tree/marks';
import { filesAtTargets } from '../tree/queries';
import type { Target } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';
import type { UnsavedEvents } from '../unsaved/unsaved-events';

type Collaborators = Services<'client' | 'model' | 'documents' | 'maySave'> & {
  tree: TestTree;
  runs: Runs;
  events: UnsavedEvents;
};

/** Where a test file's snapshots are stored, which of them fail, and their update. */
export class Snapshots {
  constructor(private readonly parts: Collaborators) {}

  fileOf(ref: FileRef): string {
    const usual = join(dirname(ref.file), '__snapshots__', `${basename(ref.file)}.snap`);
    return this.parts.model.get(ref)?.snapshotFile ?? usual;
  }

  /** The tests that an update of their snapshots would mend, in part at least. */
  failing(): Mark[] {
    return this.parts.tree.files
      .flatMap(({ testMarks }) => testMarks)
      .filter(({ errors }) => errors.some(({ snapshot }) => snapshot));
  }

  /** Resolves to whether Jest carried out the update. */
  async update(include: Target[]): Promise<boolean> {
    if (!(await this.saveEdits(include))) return false;
    return this.parts.runs.run({ include }, { name: 'Update Snapshots', snapshots: 'update' });
  }

  /** The test files and `.snap` files of the targets that have unsaved edits, and the sources whose edits the marks show. */
  unsavedFiles(targets: Target[]): string[] {
    const { tree, documents, client, events } = this.parts;
    const files = filesAtTargets(tree, targets).flatMap(({ ref }) => [ref.file, this.fileOf(ref)]);
    const sources = client.processes
      .flatMap((jest) => events.documentsIn(jest) ?? [])
      .map(({ file }) => file);
    return [...new Set([...files, ...sources])].filter((file) => documents.isUnsaved(file));
  }

  /** Jest writes to the disk, which would leave an unsaved document in conflict with it. False if the user declines. */
  async saveEdits(targets: Target[]): Promise<boolean> {
    const { documents, maySave } = this.parts;
    const unsaved = this.unsavedFiles(targets);
    if (unsaved.length > 0 && !(await maySave(unsaved))) return false;
    for (const file of unsaved) {
      if (!documents.isUnsaved(file) || (await documents.open.get(file)?.save())) continue;
      if (!documents.isUnsaved(file)) continue;
      throw new TetherError(
        `${basename(file)} has edits that could not be saved, so no snapshot was changed. Save it and try again.`,
      );
    }
    return true;
  }
}
