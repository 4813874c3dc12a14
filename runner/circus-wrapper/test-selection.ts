import type { Circus } from '@jest/types';
import type { FileSelection, TestRef } from '../../protocol/messages';
import { followPlaces, fullName, isSelected } from '../../protocol/selection';
import type { Declarations } from './declarations';
import { copiedRows, MOST_TESTS_LEFT_IN } from './long-tables';

/** Its lines are read only when they are asked for. */
class DeclaredTest implements TestRef {
  constructor(
    readonly test: Circus.TestEntry,
    readonly titles: string[],
    readonly nth: number,
    private readonly declarations: Declarations,
  ) {}

  get line(): number | undefined {
    return this.declarations.lineOf(this.test);
  }

  declaredOn(): number[] {
    return this.declarations.linesTo(this.test);
  }
}

/**
 * Decides which of a file's tests run. Snapshots are numbered per full name, so a chosen test that takes one needs its
 * earlier namesakes to run too: alone, it would compare with their entries, or overwrite them.
 */
export class TestSelection {
  readonly #chosen: Set<Circus.TestEntry>;
  readonly #leftOut = new Set<Circus.TestEntry>();
  #lacksDuplicateTitles = false;

  /** `tests` are in the order of their declaration. With no `selections`, all are chosen. */
  constructor(
    private readonly tests: Map<Circus.TestEntry, TestRef>,
    selections: FileSelection[] | undefined,
    declarations: Declarations,
  ) {
    const candidates: DeclaredTest[] = [];
    tests.forEach(({ titles, nth }, test) =>
      candidates.push(new DeclaredTest(test, titles, nth, declarations)),
    );
    const current = selections && followPlaces(selections, candidates);
    const chosen = candidates.filter(
      (each) => !current || (!copiedRows.has(each.test) && isSelected(current, each)),
    );
    this.#chosen = new Set(chosen.map(({ test }) => test));
  }

  get isPartial(): boolean {
    return this.#chosen.size < this.tests.size;
  }

  /** Whether an earlier namesake of a chosen test was left out. */
  get lacksDuplicateTitles(): boolean {
    return this.#lacksDuplicateTitles;
  }

  isChosen(test: Circus.TestEntry): boolean {
    return this.#chosen.has(test);
  }

  isLeftOut(test: Circus.TestEntry): boolean {
    return this.#leftOut.has(test);
  }

  /** Has circus skip the tests that were not chosen, but for earlier namesakes whose name `needsNamesakes`. */
  leaveOutOthers(needsDuplicateTitles: (name: string) => boolean): void {
    const laterNames = new Set<string>();
    for (const test of [...this.tests.keys()].reverse()) {
      const name = fullName(this.tests.get(test)?.titles ?? []);
      if (this.#chosen.has(test)) {
        laterNames.add(name);
      } else if (!laterNames.has(name) || !needsDuplicateTitles(name) || copiedRows.has(test)) {
        this.#lacksDuplicateTitles ||= laterNames.has(name);
        this.#leftOut.add(test);
        test.mode = 'skip';
      }
    }
  }

  /**
   * Even a skipped test costs Jest its events, its result and a line in the terminal. So where many are left out, this
   * takes them out of circus's tree, and returns them. One stays, because Jest fails a file that has no test.
   */
  setAside(): Circus.TestEntry[] {
    const leftOut = [...this.tests.keys()].filter((test) => this.#leftOut.has(test));
    if (leftOut.length <= MOST_TESTS_LEFT_IN && !leftOut.some((test) => copiedRows.has(test))) return [];
    const aside = new Set<unknown>(leftOut.slice(this.#chosen.size > 0 ? 0 : 1));
    for (const block of new Set(leftOut.map(({ parent }) => parent)))
      block.children = block.children.filter((child) => !aside.has(child));
    return leftOut.filter((test) => aside.has(test));
  }
}
