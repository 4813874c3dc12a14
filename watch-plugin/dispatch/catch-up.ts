import { existsSync } from 'node:fs';
import { fingerprintOf } from '../../features/records/observer/fingerprints';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { FileRef } from '../../protocol/messages';
import { fileKey, hasFailure } from '../../protocol/results';
import type { JestControls } from '../../session/commands/jest-controls';
import type { Work } from '../../session/commands/queue';
import type { Session } from '../../session/session';

/**
 * Decides when to add a run to a watcher in a terminal. There are two kinds of added run. One makes up for a save that
 * Jest ignored because it was busy. The other reruns outdated files that Jest's own selection has left out, as happens
 * after an undo or a checkout.
 */
export class CatchUp {
  readonly missedSaves = new MissedSaves();
  #mayHaveLeftOutFiles = false;
  #lastSelectionWasEmpty = false;
  #mustRepeatSelection = false;
  #unfinished = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly controls: JestControls,
    private readonly changes: ChangeTracker,
  ) {}

  /** Call when a run starts that follows the watcher's mode. Such a run sees every save so far. */
  selectionStarted(): void {
    this.missedSaves.caughtUp();
    this.#mustRepeatSelection = false;
  }

  selectionEnded({ wasInterrupted, isEmpty }: { wasInterrupted: boolean; isEmpty: boolean }): void {
    this.#mayHaveLeftOutFiles = !wasInterrupted;
    this.#lastSelectionWasEmpty = isEmpty && !wasInterrupted;
  }

  /**
   * Call when a newer edit has replaced an added run. `unfinished` is undefined if Jest had selected the run's files.
   */
  replaced(unfinished?: FileRef[]): void {
    this.#mustRepeatSelection = unfinished === undefined;
    this.#unfinished = new Set(unfinished?.map(fileKey));
    this.#mayHaveLeftOutFiles = true;
  }

  /** Returns the run to add now, if there is one. Call when the watcher is idle. */
  nextWork(): Work | undefined {
    if (this.missedSaves.needsRun && this.#selectionStaysEmpty()) {
      this.missedSaves.caughtUp();
      this.#mayHaveLeftOutFiles = true;
    }
    if (this.missedSaves.needsRun || this.#mustRepeatSelection) return { type: 'key', key: 'enter' };
    if (!this.#mayHaveLeftOutFiles) return undefined;
    this.#mayHaveLeftOutFiles = false;
    const files = this.#leftOutFiles();
    this.#unfinished.clear();
    return files.length > 0 ? { type: 'run', files } : undefined;
  }

  /**
   * Returns whether Jest would again select no test file, as after an install that rewrites the lock file. A run of no
   * files would only clear the screen.
   */
  #selectionStaysEmpty(): boolean {
    const maySelect = (file: string) =>
      this.changes.world.projects.some(({ graph }) => graph.isReachedByImports(file));
    const { onlyChanged } = this.controls.config;
    return this.#lastSelectionWasEmpty && Boolean(onlyChanged) && !this.missedSaves.files.some(maySelect);
  }

  /**
   * Returns the outdated test files that Jest has left out but that need a run. Without one, a file that failed would
   * stay red, and a file that was running during the change would stay outdated.
   */
  #leftOutFiles(): FileRef[] {
    const { results, reach } = this.session;
    const { keeper } = this.changes;
    const { onlyFailures, pathPattern, namePattern } = this.controls.mode;
    // Reach also knows of test files that use a file without importing it. Jest does not select those.
    const followsReach = reach.isOn && !onlyFailures && !pathPattern && !namePattern;
    if (!this.controls.config.onlyChanged && !followsReach) return [];
    return results
      .all()
      .filter((each) => each.outdated && existsSync(each.file) && !keeper.keepsOutdatingItself(each))
      .filter((each) => !keeper.isOnlyRestored(each))
      .filter(
        (each) =>
          followsReach ||
          hasFailure(each) ||
          keeper.wasOvertaken(each) ||
          this.#unfinished.has(fileKey(each)),
      )
      .map(({ file, project }) => ({ file, project }));
  }
}

/**
 * Tracks the saves that Jest ignores because they come during a run. We make up for them with one more run. We must not
 * do so for files that the tests write themselves, or the watcher would never stop running.
 *
 * A file that did not change during the previous run always needs another run. A file that changed during the previous
 * run too needs one only if it affects tests and its content is different this time.
 */
class MissedSaves {
  #needsRun = false;
  /** The files that changed during this run and during the previous run, each with a digest of its content. */
  #current = new Map<string, string>();
  #previous = new Map<string, string>();
  /** The saves that Jest last started a run for. They are kept because one save can reach Jest as several events. */
  #handled = new Map<string, string>();

  /** Call for changes that Jest starts a run for. */
  handled(files: string[]): void {
    this.#handled = new Map(files.map((file) => [file, fingerprintOf('stamp', file)]));
  }

  /** Call for changes that Jest has ignored. */
  note(files: string[], affectsTests: boolean): void {
    for (const file of files) {
      if (this.#handled.has(file) && this.#handled.get(file) === fingerprintOf('stamp', file)) continue;
      const digest = fingerprintOf('content', file);
      const previousDigest = this.#previous.get(file);
      this.#current.set(file, digest);
      this.#needsRun ||= previousDigest === undefined || (affectsTests && previousDigest !== digest);
    }
  }

  /** Call when a run starts that follows the watcher's mode. Such a run sees every save so far. */
  caughtUp(): void {
    this.#needsRun = false;
    this.#previous = this.#current;
    this.#current = new Map();
  }

  get needsRun(): boolean {
    return this.#needsRun;
  }

  get files(): string[] {
    return [...this.#current.keys()];
  }
}
