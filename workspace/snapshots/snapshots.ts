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

/** Returns the values that an update of the test's snapshots would store. */
const receivedBy = ({ errors }: Mark): string[] =>
  errors.flatMap(({ snapshot, actual, message }) => (snapshot ? (actual ?? message) : []));

type Collaborators = Services<'scope' | 'client' | 'model' | 'documents' | 'messages' | 'maySave'> & {
  tree: TestTree;
  runs: Runs;
  events: UnsavedEvents;
};

/** Finds a test file's `.snap` file, lists the tests that fail on a snapshot, and updates their snapshots. */
export class Snapshots {
  constructor(private readonly parts: Collaborators) {}

  fileOf(ref: FileRef): string {
    const usual = join(dirname(ref.file), '__snapshots__', `${basename(ref.file)}.snap`);
    return this.parts.model.get(ref)?.snapshotFile ?? usual;
  }

  /** Returns the tests that a snapshot update would fix, at least in part. */
  failing(): Mark[] {
    return this.parts.tree.files.flatMap(({ testMarks }) => testMarks).filter(failsOnSnapshot);
  }

  /**
   * Updates the targets' snapshots, and resolves to whether Jest did so. The update is refused if a failure that the
   * user has seen now produces a different value. The run log shows every value that the update stores.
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

  /**
   * Saves the targets' unsaved edits. Then it reruns the targets, unless their marks already show what an update would
   * store. Resolves to false if either step did not go through.
   */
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

  /**
   * Returns the files to save before an update. These are the targets' test files and `.snap` files that have unsaved
   * edits, and the source files whose unsaved text the marks are based on.
   */
  unsavedFiles(targets: Target[]): string[] {
    const { tree, documents, client, events } = this.parts;
    const files = filesAtTargets(tree, targets).flatMap(({ ref }) => [ref.file, this.fileOf(ref)]);
    const sources = client.processes
      .flatMap((jest) => events.documentsIn(jest) ?? [])
      .map(({ file }) => file);
    return [...new Set([...files, ...sources])].filter((file) => documents.isUnsaved(file));
  }

  /**
   * Saves the targets' unsaved files, because Jest writes to the disk and an unsaved document would then conflict with
   * it. Resolves to false if the user declines.
   */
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
