import { relative } from 'node:path';
import { listed } from '../../common/text';
import { fingerprintOf } from '../../features/records/observer/fingerprints';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { FileRef, JestEvent } from '../../protocol/messages';
import { realPath } from '../../protocol/paths';
import { fileKey } from '../../protocol/results';
import { documentsOf } from '../../protocol/unsaved-text';
import type { UnsavedWork } from '../../session/commands/queue';
import type { Sender } from '../../session/hub';
import type { Session } from '../../session/session';
import type { CommandRun } from './command-run';

/**
 * Decides when a newer edit replaces a run that an earlier edit has caused. The run is replaced if the edit outdates a
 * test file that the run has already started. This also ends an endless loop once the user has fixed it. A file that
 * has not started yet is no reason to replace the run, because it will see the new code anyway.
 *
 * What the tests write themselves is no edit, or they would be stopped at the same point in every run. Some writes are
 * not seen, such as those of a child process. So there are also limits on how often a change may replace a run.
 */
export class RunReplacement {
  /**
   * A digest of each file whose save has replaced a run. The digests are cleared when a run ends without being
   * replaced.
   */
  readonly #digests = new Map<string, string>();
  /** True if a change to data alone has replaced a run. It is reset along with the digests. */
  #hasReplacedForData = false;

  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
    private readonly progress: RunProgress,
  ) {}

  isDueAfterSave(run: CommandRun, changed: string[]): boolean {
    if (!mayReplace(run)) return false;
    const { keeper, world } = this.changes;
    const overtaken = this.progress.started.filter((ref) =>
      this.progress.hasFinished(ref)
        ? this.session.results.get(ref)?.outdated && !keeper.mayBeOwnOutput(ref)
        : keeper.isOvertaken(ref),
    );
    if (overtaken.length === 0) return false;
    const saved = changed.filter((file) => !keeper.runTimes.isWrittenByTests(file));
    const isModule = (file: string) =>
      world.projects.some(({ graph }) => graph.has(file)) ||
      overtaken.some((ref) => keeper.of(ref)?.hasLoaded(file));
    const isOnlyData = !saved.some(isModule);
    if (isOnlyData && (this.#hasReplacedForData || overtaken.every((ref) => keeper.hadOwnOutput(ref))))
      return false;
    const digests = saved.map((file) => [file, fingerprintOf('content', file)] as const);
    if (digests.every(([file, digest]) => this.#digests.get(file) === digest)) return false;
    for (const [file, digest] of digests) this.#digests.set(file, digest);
    this.#hasReplacedForData ||= isOnlyData;
    return true;
  }

  /**
   * Returns whether a command on unsaved text replaces the run. Unsaved text is an edit only for the client that has
   * it, so it never replaces a run that another client waits for.
   */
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
    this.#hasReplacedForData = false;
  }

  unfinishedIn(run: CommandRun): FileRef[] {
    return this.session.testFiles.filter((ref) => run.includes(ref) && !this.progress.hasFinished(ref));
  }
}

const mayReplace = ({ isAutomatic, stopReason }: CommandRun): boolean => isAutomatic && !stopReason;

/** Tracks which test files a run has started, and which of those it has finished. */
export class RunProgress {
  readonly #started = new Map<string, FileRef>();
  readonly #finished = new Set<string>();

  get started(): FileRef[] {
    return [...this.#started.values()];
  }

  hasFinished(ref: FileRef): boolean {
    return this.#finished.has(fileKey(ref));
  }

  onEvent(event: JestEvent): void {
    if (event.type === 'run-start') {
      this.#started.clear();
      this.#finished.clear();
    }
    if (event.type === 'file-start') this.#started.set(fileKey(event), event);
    if (event.type === 'file-result' && event.run !== undefined) this.#finished.add(fileKey(event));
  }

  /** Adds the files that are running to the name of the run, as in `a run for VS Code, in a.test.js`. */
  describe(run: string, rootDir: string): string {
    const running = this.started.filter((ref) => !this.hasFinished(ref));
    return running.length > 0
      ? `${run}, in ${listed(running, 3, ({ file }) => relative(rootDir, file))}`
      : run;
  }
}
