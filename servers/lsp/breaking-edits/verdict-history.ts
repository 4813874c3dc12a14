/** Remembers what the open documents held when each test last passed, and what they held when it failed. */
import type { FileRef, FileResult, TestRef } from '../../../protocol/messages';
import { fileAndTestKey, fileKey } from '../../../protocol/results';

/** The text of each open document as one run saw it, by path. */
export type Texts = Map<string, string>;

/** How one document has changed between a test's last pass and its failures. */
export interface Suspect {
  before: string;
  firstFailedOn: string;
  lastFailedOn: string;
  /** False if the test has never been seen to pass. `before` is then the text with which the document was opened. */
  hasPassed: boolean;
}

/** The failures of one test between two passes. */
interface Streak {
  passedOn?: Texts;
  firstFailedOn: Texts;
  lastFailedOn: Texts;
}

interface History {
  passedOn?: Texts;
  /**
   * The latest streak is kept after a pass, because the editor may still show a failure on unsaved text when the saved
   * text has passed.
   */
  latestStreak?: Streak;
}

const keyOf = (ref: FileRef, test?: TestRef) => (test ? fileAndTestKey({ ...test, ...ref }) : fileKey(ref));

export class VerdictHistory {
  readonly #histories = new Map<string, History>();

  /** `openedWith` gives the text that a document had on disk when it was opened. */
  constructor(private readonly openedWith: (path: string) => string | undefined) {}

  add(result: FileResult, texts: Texts): void {
    const ref = { file: result.file, project: result.project };
    if (!result.outdated) this.#addVerdict(keyOf(ref), result.error === undefined, texts);
    for (const test of result.tests) {
      if (!test.outdated && (test.status === 'passed' || test.status === 'failed'))
        this.#addVerdict(keyOf(ref, test), test.status === 'passed', texts);
    }
  }

  /**
   * Returns how the document at `path` has changed since the test last passed, or undefined if it was not edited before
   * the test began to fail. Without `test`, the answer is about the test file's own error.
   */
  suspect(path: string, ref: FileRef, test?: TestRef): Suspect | undefined {
    const streak = this.#histories.get(keyOf(ref, test))?.latestStreak;
    const before = streak && this.#textBeforeStreak(streak, path);
    const firstFailedOn = streak?.firstFailedOn.get(path);
    if (!streak || before === undefined || firstFailedOn === undefined || firstFailedOn === before)
      return undefined;
    const lastFailedOn = streak.lastFailedOn.get(path) ?? firstFailedOn;
    return { before, firstFailedOn, lastFailedOn, hasPassed: streak.passedOn !== undefined };
  }

  #addVerdict(key: string, hasPassed: boolean, texts: Texts): void {
    const { passedOn, latestStreak } = this.#histories.get(key) ?? {};
    if (hasPassed) return void this.#histories.set(key, { passedOn: texts, latestStreak });
    const continuesStreak =
      latestStreak && latestStreak.passedOn === passedOn && !this.#wasUndone(latestStreak, texts);
    const firstFailedOn = continuesStreak ? latestStreak.firstFailedOn : texts;
    this.#histories.set(key, { passedOn, latestStreak: { passedOn, firstFailedOn, lastFailedOn: texts } });
  }

  /**
   * Returns whether the edits that began the streak have been undone. No run follows when unsaved edits are undone, so
   * no pass separates their failure from the failure of the next edit.
   */
  #wasUndone(streak: Streak, texts: Texts): boolean {
    const edited = [...streak.firstFailedOn].filter(
      ([path, text]) => text !== this.#textBeforeStreak(streak, path),
    );
    return (
      edited.length > 0 && edited.every(([path]) => texts.get(path) === this.#textBeforeStreak(streak, path))
    );
  }

  #textBeforeStreak({ passedOn }: Streak, path: string): string | undefined {
    return passedOn?.get(path) ?? this.openedWith(path);
  }
}
