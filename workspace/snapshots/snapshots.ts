import { basename, dirname, join } from 'node:path';
import { listed } from '../../common/text';
import type { UnsavedEvents } from '../../features/unsaved/editor/unsaved-events';
import type { FileRef } from '../../protocol/messages';
import { isCurrent } from '../../protocol/results';
import { TetherError } from '../../protocol/tether-error';
import { runLogOfUpdate, nameOfMark } from '../runs/run-log-text';
import type { Runs } from '../runs/runs';
import type { Services } from '../services';
import { testMarksAt, type Mark } from '../tree/marks';
import { filesAtTargets } from '../tree/queries';
import { TargetSet, type Target } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';

const MOST_NAMED = 3;

const failsOnSnapshot = ({ errors }: Mark): boolean => errors.some(({ snapshot }) => snapshot);
const keyOf = ({ target }: Mark): string => JSON.stringify([target.path, target.project, target.nodeId]);

/** What an update of the test would store. */
const receivedBy = ({ errors }: Mark): string[] =>
  errors.flatMap(({ snapshot, actual, message }) => (snapshot ? (actual ?? message) : []));

type Collaborators = Services<'scope' | 'client' | 'model' | 'documents' | 'messages' | 'maySave'> & {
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
    return this.parts.tree.files.flatMap(({ testMarks }) => testMarks).filter(failsOnSnapshot);
  }

  /**
   * Resolves to whether Jest carried out the update. It is refused where a failure that the user has seen now gives
   * another value. Whatever it stores is in the run's account.
   */
  async update(include: Target[]): Promise<boolean> {
    const { scope, runs, messages } = this.parts;
    const names = (marks: Mark[]) => listed(marks, MOST_NAMED, (mark) => nameOfMark(scope.root, mark));
    const seen = new Map(this.#failingAt(include).map((mark) => [keyOf(mark), receivedBy(mark)]));
    if (!(await this.makeCurrent(include))) return false;
    const failing = this.#failingAt(include);
    const differing = failing.filter((mark) => {
      const values = seen.get(keyOf(mark));
      return values && receivedBy(mark).some((value) => !values.includes(value));
    });
    if (differing.length > 0) {
      messages.warn(
        `No snapshot was updated, because the code has changed and now gives another value than the one that was shown, in ${names(differing)}. Check the new failure, then update again.`,
        ['review-snapshots'],
      );
      return false;
    }
    const preface = runLogOfUpdate(scope.root, failing);
    if (!(await runs.run({ include }, { name: 'Update Snapshots', snapshots: 'update', preface })))
      return false;
    const unseen = failing.filter((mark) => !seen.has(keyOf(mark)));
    if (unseen.length > 0) messages.remark(`Updated the snapshots of ${names(unseen)}.`);
    return true;
  }

  /** Saves the targets' edits, and runs them if their marks may not say what an update would store. False if that failed. */
  async makeCurrent(include: Target[]): Promise<boolean> {
    const { tree, runs } = this.parts;
    const hadEdits = this.unsavedFiles(include).length > 0;
    if (!(await this.saveEdits(include))) return false;
    await tree.afterDrawing();
    const chosen = new TargetSet(include);
    const areCurrent = filesAtTargets(tree, include).every((file) =>
      chosen.partOf(file.ref) === 'all'
        ? file.result && isCurrent(file.result)
        : testMarksAt(file, chosen).every(({ state, outdated }) => state && !outdated),
    );
    return (areCurrent && !hadEdits) || runs.run({ include }, { name: 'Check Snapshots', savedText: true });
  }

  #failingAt(targets: Target[]): Mark[] {
    const chosen = new TargetSet(targets);
    return filesAtTargets(this.parts.tree, targets)
      .flatMap((file) => testMarksAt(file, chosen))
      .filter(failsOnSnapshot);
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
