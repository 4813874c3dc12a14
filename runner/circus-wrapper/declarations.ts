import type { Circus } from '@jest/types';
import type { LineMap } from './line-map';

/**
 * The number of stack frames to record. It is enough for Jest's own frames, those of `test.each`, and a few helpers.
 */
const STACK_FRAMES = 20;

type Block = Circus.TestEntry | Circus.DescribeBlock;

/**
 * Records where each test and `describe` block was declared. jest-circus keeps its own stack for each test, but we
 * cannot use it: reading that stack early would freeze its message before jest-circus has set it.
 */
export class Declarations {
  readonly #stacks = new Map<Block, { stack?: unknown }>();
  readonly #linesByStack = new Map<object, (number | undefined)[]>();

  constructor(
    private readonly testFile: string,
    private readonly sourceLine: LineMap,
  ) {}

  /** Records the current stack. Call this while the block is being declared. */
  record(block: Block): void {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = STACK_FRAMES;
    this.#stacks.set(block, new Error());
    Error.stackTraceLimit = limit;
  }

  /** Records a block that was declared by the same call as `other`. */
  recordWithStackOf(block: Block, other: Block): void {
    this.#stacks.set(block, this.#stacks.get(other) ?? {});
    // The blocks share one stack, so reading it once gives all of them their line.
    this.#frameLines(block);
  }

  /**
   * Returns the line of the test file that declares the block. If that line is inside a function further up the file,
   * returns the line that calls the function.
   */
  lineOf(block: Block): number | undefined {
    const lines = this.#frameLines(block);
    let index = lines.findIndex((line) => line !== undefined);
    while (index >= 0 && (lines[index + 1] ?? 0) > (lines[index] ?? 0)) index++;
    return lines[index];
  }

  /** Whether `lineOf` would answer without the cost of reading a stack. */
  isRead(block: Block): boolean {
    return this.#linesByStack.has(this.#stacks.get(block) ?? block);
  }

  /** Returns every line of the test file that was on the stack when the block or an enclosing block was declared. */
  linesTo(block: Block): number[] {
    const ownLines = this.#frameLines(block).filter((line) => line !== undefined);
    return block.parent ? [...ownLines, ...this.linesTo(block.parent)] : ownLines;
  }

  /** Returns the line of each frame in the block's stack, with undefined for a frame in another file. */
  #frameLines(block: Block): (number | undefined)[] {
    const error = this.#stacks.get(block);
    if (!error) return [];
    const known = this.#linesByStack.get(error);
    if (known) return known;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
    const format = Error.prepareStackTrace;
    Error.prepareStackTrace = (_error, sites) =>
      sites.map((site) =>
        site.getFileName() === this.testFile
          ? this.sourceLine(site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1)
          : undefined,
      );
    try {
      const lines = (error.stack ?? []) as (number | undefined)[];
      this.#linesByStack.set(error, lines);
      return lines;
    } finally {
      Error.prepareStackTrace = format;
    }
  }
}
