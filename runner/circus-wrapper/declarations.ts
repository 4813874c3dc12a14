import type { Circus } from '@jest/types';
import type { LineMap } from './line-map';

/** Enough for Jest's own frames, those of a table, and a few helpers. */
const FRAMES = 20;

type Block = Circus.TestEntry | Circus.DescribeBlock;

/**
 * Where each test and group was declared. Circus keeps a stack of its own for each test, but reading that one early
 * would fix its message before circus has set it.
 */
export class Declarations {
  readonly #stacks = new Map<Block, { stack?: unknown }>();
  readonly #read = new Map<object, (number | undefined)[]>();

  constructor(
    private readonly testFile: string,
    private readonly sourceLine: LineMap,
  ) {}

  /** Call while the block is being declared. */
  record(block: Block): void {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = FRAMES;
    this.#stacks.set(block, new Error());
    Error.stackTraceLimit = limit;
  }

  /** For a block that the same call has declared as `other`. */
  recordLike(block: Block, other: Block): void {
    this.#stacks.set(block, this.#stacks.get(other) ?? {});
    // One reading serves them all, so each can have its line.
    this.#frameLines(block);
  }

  /** The line of the test file that declares the block. If that is in a function further up the file, the line of its call. */
  lineOf(block: Block): number | undefined {
    const lines = this.#frameLines(block);
    let index = lines.findIndex((line) => line !== undefined);
    while (index >= 0 && (lines[index + 1] ?? 0) > (lines[index] ?? 0)) index++;
    return lines[index];
  }

  /** Whether `lineOf` would answer without the cost of reading a stack. */
  isRead(block: Block): boolean {
    return this.#read.has(this.#stacks.get(block) ?? block);
  }

  /** Every line of the test file that led to the block or to a group around it. */
  linesTo(block: Block): number[] {
    const own = this.#frameLines(block).filter((line) => line !== undefined);
    return block.parent ? [...own, ...this.linesTo(block.parent)] : own;
  }

  /** One entry per frame: its line, or undefined for a frame in another file. */
  #frameLines(block: Block): (number | undefined)[] {
    const error = this.#stacks.get(block);
    if (!error) return [];
    const known = this.#read.get(error);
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
      this.#read.set(error, lines);
      return lines;
    } finally {
      Error.prepareStackTrace = format;
    }
  }
}
