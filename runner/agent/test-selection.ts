import type { Circus } from '@jest/types';
import type { FileSelection, TestRef } from '../../protocol/messages';
import { followPlaces, fullName, isSelected } from '../../protocol/selection';
import type { Declarations } from './declarations';

/**
 * Decides which of a file's tests run. Snapshots are numbered per full name, so a chosen test that takes one needs its
 * earlier namesakes to run too: alone, it would compare with their entries, or overwrite them.
 */
export class TestSelection {
  readonly #tests: Map<Circus.TestEntry, TestRef>;
  readonly #chosen: Set<Circus.TestEntry>;
  readonly #leftOut = new Set<Circus.TestEntry>();
  #lacksNamesakes = false;

  /** `tests` are in the order of their declaration. With no `selections`, all are chosen. */
  constructor(
    tests: Map<Circus.TestEntry, TestRef>,
    selections: FileSelection[] | undefined,
    declarations: Declarations,
  ) {
    this.#tests = tests;
    const candidates = [...tests].map(([test, { titles, nth }]) => ({
      test,
      titles,
      nth,
      declaredOn: () => declarations.linesTo(test),
      get line() {
        return declarations.lineOf(test);
      },
    }));
    const current = selections && followPlaces(selections, candidates);
    const chosen = candidates.filter((candidate) => !current || isSelected(current, candidate));
    this.#chosen = new Set(chosen.map(({ test }) => test));
  }

  get isPartial(): boolean {
    return this.#chosen.size < this.#tests.size;
  }

  /** Whether an earlier namesake of a chosen test was left out. */
  get lacksNamesakes(): boolean {
    return this.#lacksNamesakes;
  }

  isChosen(test: Circus.TestEntry): boolean {
    return this.#chosen.has(test);
  }

  isLeftOut(test: Circus.TestEntry): boolean {
    return this.#leftOut.has(test);
  }

  /** Has circus skip the tests that were not chosen, but for earlier namesakes whose name `needsNamesakes`. */
  leaveOutOthers(needsNamesakes: (name: string) => boolean): void {
    const laterNames = new Set<string>();
    for (const [test, { titles }] of [...this.#tests].reverse()) {
      const name = fullName(titles);
      if (this.#chosen.has(test)) {
        laterNames.add(name);
      } else if (!laterNames.has(name) || !needsNamesakes(name)) {
        this.#lacksNamesakes ||= laterNames.has(name);
        this.#leftOut.add(test);
        test.mode = 'skip';
      }
    }
  }
}
