import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { Work } from '../../session/commands/queue';

/** Holds back a run that is chosen by what is on disk, until the disk has been looked at. */
export class LookGate {
  #look?: Promise<void>;
  #isOpen = false;

  constructor(private readonly changes: ChangeTracker) {}

  /** Call when a command arrives or a run ends, after which an earlier look is too old. */
  close(): void {
    this.#isOpen = false;
    this.#look = undefined;
  }

  /** Returns the look that the work must wait for, after which it is to ask again. */
  before(work: Work): Promise<void> | undefined {
    if (this.#isOpen || this.#isClick(work)) return undefined;
    const look = (this.#look ??= this.changes.looks.now({ findsMissed: true }));
    return look.then(() => void (this.#isOpen ||= look === this.#look));
  }

  /** A click runs its files whatever has changed, so it need not wait. */
  #isClick(work: Work): boolean {
    if (work.type === 'key' || !work.files || work.related || work.outdated || work.automatic) return false;
    const listed = new Set(this.changes.world.projects.flatMap(({ watched }) => watched.testPaths));
    return work.files.every(({ file }) => listed.has(file));
  }
}
