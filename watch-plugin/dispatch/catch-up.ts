import { existsSync } from 'node:fs';
import { fingerprintOf } from '../../features/records/observer/fingerprints';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { FileRef } from '../../protocol/messages';
import { fileKey, hasFailure } from '../../protocol/results';
import type { JestControls } from '../../session/commands/jest-controls';
import type { Work } from '../../session/commands/queue';
import type { Session } from '../../session/session';

/**
 * Jest ignores a save during a run. We make up for it with one more run, but must not do so for files that the tests
 * write themselves, or the watcher would never rest.
 */
export class MissedSaves {
  #needsRun = false;
  /** What changed during this run and during the one before, with a digest of each file. */
  #current = new Map<string, string>();
  #previous = new Map<string, string>();
  /** The saves that Jest last started a run for. One save can reach it as several events. */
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
      const before = this.#previous.get(file);
      this.#current.set(file, digest);
      this.#needsRun ||= before === undefined || (affectsTests && before !== digest);
    }
  }

  /** Call when a run starts that follows the watcher's mode, and so sees every save so far. */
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

/**
 * Decides on the two runs that we add to a terminal's watcher. One makes up for a save that Jest ignored because it was
 * busy. The other reruns outdated files that Jest's own selection has left out, as it does after an undo or a checkout.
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

  /** Call when a run starts that follows the watcher's mode, and so sees every save so far. */
  selectionStarted(): void {
    this.missedSaves.caughtUp();
    this.#mustRepeatSelection = false;
  }

  selectionEnded({ wasInterrupted, isEmpty }: { wasInterrupted: boolean; isEmpty: boolean }): void {
    this.#mayHaveLeftOutFiles = !wasInterrupted;
    this.#lastSelectionWasEmpty = isEmpty && !wasInterrupted;
  }

  /** A newer edit has replaced one of these runs. `unfinished` is absent where Jest had selected the files. */
  replaced(unfinished?: FileRef[]): void {
    this.#mustRepeatSelection = unfinished === undefined;
    this.#unfinished = new Set(unfinished?.map(fileKey));
    this.#mayHaveLeftOutFiles = true;
  }

  /** Call when the watcher is idle. */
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

  /** A run of no files would only clear the screen, as it would after an install that rewrites the lock file. */
  #selectionStaysEmpty(): boolean {
    const maySelect = (file: string) =>
      this.changes.world.projects.some(({ graph }) => graph.isReachedByImports(file));
    const { onlyChanged } = this.controls.config;
    return this.#lastSelectionWasEmpty && Boolean(onlyChanged) && !this.missedSaves.files.some(maySelect);
  }

  /** Without a run, a file that failed would stay red, and one that was running during the change would stay outdated. */
  #leftOutFiles(): FileRef[] {
    const { results, reach } = this.session;
    const { keeper } = this.changes;
    const { onlyFailures, pathPattern, namePattern } = this.controls.mode;
    // Reach also knows of users that no import leads from, which Jest does not select.
    const followsReach = reach.isRecording && !onlyFailures && !pathPattern && !namePattern;
    if (!this.controls.config.onlyChanged && !followsReach) return [];
    return results
      .all()
      .filter((each) => each.outdated && existsSync(each.file) && !keeper.isRestless(each))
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
