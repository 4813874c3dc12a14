import { getOrCreate } from '../../common/maps';
import type { Failure, StackFrame } from '../../protocol/messages';
import { headline, titleOf } from '../text';
import { placeOfFailure, type Mark } from './marks';
import type { Target } from './targets';

/** One failure in a list of problems. It reaches from its place to the end of that line. */
export interface Diagnostic extends StackFrame {
  message: string;
  source: string;
  /** The code has changed since the test failed. */
  outdated: boolean;
  failure: Failure;
  /** Set where the error was thrown in another file. */
  thrownAt?: StackFrame;
  /** The test whose snapshot update would mend it. */
  snapshotOf?: Target;
}

/** A file's diagnostics may have several owners: each project that has the file, and a run that failed in it. */
export class Diagnostics {
  readonly #byOwner = new Map<string, Diagnostic[]>();
  readonly #ownersOfFile = new Map<string, Set<string>>();

  constructor(private readonly show: (file: string, diagnostics: Diagnostic[]) => void) {}

  set(owner: string, marks: Mark[]): void {
    const before = this.#byOwner.get(owner) ?? [];
    const now = marks.flatMap(diagnosticsOf);
    this.#byOwner.set(owner, now);
    for (const file of new Set([...before, ...now].map(({ file }) => file))) {
      const owners = getOrCreate(this.#ownersOfFile, file, () => new Set()).add(owner);
      const all = [...owners].flatMap((each) => this.#byOwner.get(each) ?? []);
      this.show(
        file,
        all.filter((diagnostic) => diagnostic.file === file),
      );
    }
  }
}

/** A failure with no place in the code has none: there is nothing to mend there, as when Jest was killed. */
function diagnosticsOf(mark: Mark): Diagnostic[] {
  const { node, target } = mark;
  return mark.errors.flatMap((failure) => {
    const place = placeOfFailure(failure, mark);
    if (!place) return [];
    const [thrownAt] = failure.stack;
    return {
      ...place,
      message: (node ? `${titleOf(node)}: ` : '') + headline(failure),
      source: target.project === null ? 'Jest' : `Jest (${target.project})`,
      outdated: mark.outdated,
      failure,
      thrownAt: thrownAt?.file === place.file ? undefined : thrownAt,
      snapshotOf: failure.snapshot && target,
    };
  });
}
