import type { Circus } from '@jest/types';
import type { FileSelection, TestRef } from '../../protocol/messages';
import { followPlaces, fullName, isSelected } from '../../protocol/selection';
import type { Declarations } from './declarations';
import { copiedRows, MOST_TESTS_LEFT_IN } from './long-tables';

/** A test to match against the selection. Its lines are looked up only when they are asked for. */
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
 * Decides which of a file's tests run. Jest numbers snapshots per full test name. So if a chosen test takes a snapshot,
 * the earlier tests with duplicate titles must run too. On its own, the chosen test would compare with their snapshots,
 * or overwrite them.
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

  /** Whether a test was left out that comes before a chosen test and has the same full name. */
  get lacksDuplicateTitles(): boolean {
    return this.#lacksDuplicateTitles;
  }

  isChosen(test: Circus.TestEntry): boolean {
    return this.#chosen.has(test);
  }

  isLeftOut(test: Circus.TestEntry): boolean {
    return this.#leftOut.has(test);
  }

  /**
   * Makes jest-circus skip the tests that were not chosen. A test that comes before a chosen test with the same full
   * name still runs if `needsDuplicateTitles` returns true for that name.
   */
  leaveOutOthers(needsDuplicateTitles: (name: string) => boolean): void {
    const laterChosenNames = new Set<string>();
    for (const test of [...this.tests.keys()].reverse()) {
      const name = fullName(this.tests.get(test)?.titles ?? []);
      if (this.#chosen.has(test)) {
        laterChosenNames.add(name);
      } else if (!laterChosenNames.has(name) || !needsDuplicateTitles(name) || copiedRows.has(test)) {
        this.#lacksDuplicateTitles ||= laterChosenNames.has(name);
        this.#leftOut.add(test);
        test.mode = 'skip';
      }
    }
  }

  /**
   * If many tests are left out, removes them from the tree of jest-circus and returns them. Even a skipped test costs
   * Jest some events, a result and a line in the terminal. If no test is chosen, one test stays in the tree, because
   * Jest fails a file that has no test.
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
