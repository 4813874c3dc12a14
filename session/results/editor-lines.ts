/**
 * Converts the line numbers in Jest's stack traces, which follow JavaScript's rules for line breaks, to those that an
 * editor shows.
 */
import fs from 'node:fs';
import { isInNodeModules } from '../../common/folders';
import { toEditorPositions } from '../../common/lines';
import { getOrCreate } from '../../common/maps';
import type { Failure, Log, StackFrame } from '../../protocol/messages';

// This function is saved now. In band, the circus wrapper would otherwise count our reads as reads of the next test
// file.
const { readFileSync } = fs;

/** Converts the lines in one result of one test file. Each source file that the result mentions is read only once. */
export class EditorLines {
  readonly #converters = new Map<string, ReturnType<typeof toEditorPositions>>();

  /** `unsavedTexts` holds texts by path, which are used in place of the files on disk. */
  constructor(
    readonly testFile: string,
    private readonly unsavedTexts: Record<string, string> = {},
  ) {}

  /** Converts a line number of the test file. */
  line(line: number | undefined): number | undefined {
    return line && this.#frame({ file: this.testFile, line, column: 1 }).line;
  }

  failure(failure: Failure): Failure {
    const stack = failure.stack.map((frame) => this.#frame(frame));
    return { ...failure, line: this.line(failure.line), stack };
  }

  log(log: Log): Log {
    return { ...log, line: this.line(log.line), origin: log.origin && this.#frame(log.origin) };
  }

  #frame(frame: StackFrame): StackFrame {
    const { file } = frame;
    // An installed bundle can have many megabytes, which would be read again for each failure.
    if (isInNodeModules(file) && file !== this.testFile) return frame;
    const convert = getOrCreate(this.#converters, file, () => toEditorPositions(this.#textOf(file)));
    return { ...frame, ...convert(frame) };
  }

  #textOf(file: string): string {
    try {
      return this.unsavedTexts[file] ?? readFileSync(file, 'utf8');
    } catch {
      return '';
    }
  }
}
