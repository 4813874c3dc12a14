import { getOrCreate } from '../../common/maps';
import type { Failure, StackFrame } from '../../protocol/messages';
import { headline, titleOf } from '../text';
import { placeOfFailure, type Mark } from './marks';
import type { Target } from './targets';

/** One failure in the editor's list of problems. Its range goes from its position to the end of that line. */
export interface Diagnostic extends StackFrame {
  message: string;
  source: string;
  /** The code has changed since the test failed. */
  outdated: boolean;
  failure: Failure;
  /** Where the error was thrown, if that is in another file. */
  thrownAt?: StackFrame;
  /** The test whose snapshots to update, if an update would fix this failure. */
  snapshotOf?: Target;
}

/**
 * Combines the diagnostics of each file, which may come from several owners. An owner is a project that has the file,
 * or a run that failed in that file.
 */
export class Diagnostics {
  readonly #byOwner = new Map<string, Diagnostic[]>();
  readonly #ownersOfFile = new Map<string, Set<string>>();

  constructor(private readonly show: (file: string, diagnostics: Diagnostic[]) => void) {}

  set(owner: string, marks: Mark[]): void {
    const previous = this.#byOwner.get(owner) ?? [];
    const current = marks.flatMap(diagnosticsOf);
    this.#byOwner.set(owner, current);
    for (const file of new Set([...previous, ...current].map(({ file }) => file))) {
      const owners = getOrCreate(this.#ownersOfFile, file, () => new Set()).add(owner);
      const all = [...owners].flatMap((each) => this.#byOwner.get(each) ?? []);
      this.show(
        file,
        all.filter((diagnostic) => diagnostic.file === file),
      );
    }
  }
}

/** A failure with no place in the code, as when Jest was killed, gets no diagnostic, because there is no line to fix. */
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
