import { fingerprintOf } from '../common/observe/fingerprints';
import type { FileRef } from '../protocol/messages';
import { realPath } from '../protocol/paths';
import { documentsOf } from '../protocol/unsaved-text';
import type { Sender } from '../session/hub';
import type { Session } from '../session/session';
import type { ChangeTracker } from './change-tracker';
import type { CommandRun } from './command-run';
import type { RunProgress } from './run-progress';
import type { UnsavedWork } from './queue';

/**
 * Decides when a newer edit replaces a run that an earlier edit has caused. That happens when the edit outdates a file
 * that the run has started, which is also what ends an endless loop that has been mended. A file that has yet to start
 * will see the new code anyway.
 */
export class Replacement {
  /** The content of each file whose save has replaced a run, since a run last came to its end. */
  readonly #digests = new Map<string, string>();

  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
    private readonly progress: RunProgress,
  ) {}

  isDueAfterSave(run: CommandRun, saved: string[]): boolean {
    const isOvertaken = (ref: FileRef) =>
      this.progress.hasFinished(ref)
        ? this.session.results.get(ref)?.outdated
        : this.changes.keeper.isOvertaken(ref);
    // What the tests write themselves is no edit.
    const isEdited = (ref: FileRef) => isOvertaken(ref) && !this.changes.keeper.mayBeOwnOutput(ref);
    if (!mayReplace(run) || !this.progress.started.some(isEdited)) return false;
    // A test that writes one of its own modules again in every run would otherwise never finish.
    const digests = saved.map((file) => [file, fingerprintOf('content', file)] as const);
    if (digests.every(([file, digest]) => this.#digests.get(file) === digest)) return false;
    for (const [file, digest] of digests) this.#digests.set(file, digest);
    return true;
  }

  /** Unsaved text is an edit only for the client that has it, so it replaces no run that another one waits for. */
  isDueAfterTyping(run: CommandRun, command: UnsavedWork['command'], sender: Sender): boolean {
    const [owner, other] = run.senders;
    if (!mayReplace(run) || command.type !== 'run-unsaved' || owner !== sender || other) return false;
    // Until a file has started, the run may be in a slow `globalSetup`, which cannot be stopped.
    if (this.progress.started.length === 0) return false;
    const typedIn = documentsOf(command).map(({ file }) => realPath(file));
    return this.changes
      .relatedTo(typedIn)
      .some((ref) => run.includes(ref) && !this.progress.hasFinished(ref));
  }

  /** Call for a run that was not replaced. */
  runEnded(): void {
    this.#digests.clear();
  }

  unfinishedIn(run: CommandRun): FileRef[] {
    const { watchedFiles, projectNames } = this.session;
    return (watchedFiles?.projects ?? [])
      .flatMap(({ config, testPaths }) => testPaths.map((file) => projectNames.refOf(config, file)))
      .filter((ref) => run.includes(ref) && !this.progress.hasFinished(ref));
  }
}

const mayReplace = ({ isAutomatic, stopReason }: CommandRun): boolean => isAutomatic && !stopReason;
