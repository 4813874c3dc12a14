import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { Work } from '../../session/commands/queue';

/** Holds back a run whose test files depend on what is on disk, until a look at the disk has finished. */
export class LookGate {
  #look?: Promise<void>;
  #isOpen = false;

  constructor(private readonly changes: ChangeTracker) {}

  /** Call when a command arrives or a run ends. An earlier look at the disk is too old after either. */
  close(): void {
    this.#isOpen = false;
    this.#look = undefined;
  }

  /**
   * Returns the look at the disk that the work must wait for, if there is one. Call again after that look has finished.
   */
  before(work: Work): Promise<void> | undefined {
    if (this.#isOpen || this.#isClick(work)) return undefined;
    const look = (this.#look ??= this.changes.looks.now({ findsMissed: true }));
    return look.then(() => void (this.#isOpen ||= look === this.#look));
  }

  /** A click runs its files whatever has changed, so it need not wait for a look at the disk. */
  #isClick(work: Work): boolean {
    if (work.type !== 'run' || !work.files || work.related || work.outdated || work.automatic) return false;
    const listed = new Set(this.changes.world.projects.flatMap(({ watched }) => watched.testPaths));
    return work.files.every(({ file }) => listed.has(file));
  }
}
