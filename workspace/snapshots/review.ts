import { counted } from '../../common/text';
import type { Failure } from '../../protocol/messages';
import type { Folder } from '../folder';
import { nameOfMark } from '../runs/run-log-text';
import { refOf, type Target } from '../tree/targets';

/** The failing snapshots of one test, as two texts to compare. */
export interface SnapshotDiff {
  title: string;
  stored: string;
  received: string;
}

interface Step {
  folder: Pick<Folder, 'scope' | 'tree' | 'snapshots'>;
  target: Target;
}

/**
 * Steps through the failing snapshots. Each step is one test, because Jest updates all of a test's snapshots together.
 */
export class SnapshotReview {
  /** The diff to show to the user. It is undefined once the review is over. */
  diff?: SnapshotDiff;
  readonly #steps: Step[];
  #position = 0;
  #accepted = 0;

  constructor(
    folders: readonly Step['folder'][],
    private readonly remark: (text: string) => void,
  ) {
    this.#steps = folders.flatMap((folder) =>
      folder.snapshots.failing().map(({ target }) => ({ folder, target })),
    );
    this.#goTo(0);
  }

  /** Whether the test under review no longer fails on a snapshot, for example after an update from elsewhere. */
  get isSettled(): boolean {
    const step = this.#steps[this.#position];
    return step !== undefined && this.#diffOf(step) === undefined;
  }

  skip(): void {
    this.#goTo(this.#position + 1);
  }

  async accept(): Promise<void> {
    const step = this.#steps[this.#position];
    if (!step) return;
    const { snapshots } = step.folder;
    const include = [step.target];
    // An update stores the value that the test produces at that time. After an edit, that may not be what the diff
    // shows.
    if (!(await snapshots.makeCurrent(include))) return;
    const currentDiff = this.#diffOf(step);
    if (currentDiff?.received !== this.diff?.received || currentDiff?.stored !== this.diff?.stored) {
      this.remark('That test has run again, with another result.');
      return this.#goTo(this.#position);
    }
    if (!(await snapshots.update(include))) return;
    this.#accepted++;
    this.skip();
  }

  /** Moves to the step at `position`, or to the next one whose test still fails on a snapshot. */
  #goTo(position: number): void {
    this.diff = undefined;
    for (let step; (step = this.#steps[(this.#position = position++)]);) {
      if ((this.diff = this.#diffOf(step))) return;
    }
    if (this.#steps.length === 0) this.remark('No snapshot is failing.');
    else if (this.#accepted === 0) this.remark('No snapshot is left to review.');
    else this.remark(`Accepted the snapshots of ${counted(this.#accepted, 'test')}.`);
  }

  #diffOf(step: Step): SnapshotDiff | undefined {
    const mark = markOf(step);
    const failures = mark?.errors.filter(({ snapshot }) => snapshot) ?? [];
    if (!mark || failures.length === 0) return undefined;
    const textOf = (side: (failure: Failure) => string) =>
      failures.map((each) => `// ${headingOf(each)}\n${side(each)}\n`).join('\n');
    return {
      title: `Snapshot ${this.#position + 1} of ${this.#steps.length}: ${nameOfMark(step.folder.scope.root, mark)}`,
      stored: textOf(({ expected = '' }) => expected),
      received: textOf(({ actual, message }) => actual ?? message),
    };
  }
}

const markOf = ({ folder, target }: Step) =>
  folder.tree.get(refOf(target))?.testMarks.find(({ node }) => node?.id === target.nodeId);

/** A snapshot from a library's matcher has no key and is not inline, so it gets a general heading. */
const headingOf = ({ snapshot }: Failure): string =>
  snapshot?.key ?? (snapshot?.inline ? 'inline snapshot' : 'snapshot');
