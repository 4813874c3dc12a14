import type { Circus } from '@jest/types';
import { parseFrame } from '../../session/stack';

/** Enough for Jest's own frames, those of a table, and a few helpers. Each one costs a source map lookup. */
const FRAMES = 16;

type Block = Circus.TestEntry | Circus.DescribeBlock;

/**
 * Where each test and group was declared. Circus keeps a stack of its own for each test, but reading that one early
 * would fix its message before circus has set it.
 */
export class Declarations {
  readonly #testFile: string;
  readonly #stacks = new Map<Block, { stack?: string }>();
  readonly #lines = new Map<string, (number | undefined)[]>();

  constructor(testFile: string) {
    this.#testFile = testFile;
  }

  /** Call while the block is being declared. */
  record(block: Block): void {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = FRAMES;
    this.#stacks.set(block, new Error());
    Error.stackTraceLimit = limit;
  }

  /** The call in the test file. Where that is in a wrapper further up the same file, the call of the wrapper. */
  lineOf(block: Block): number | undefined {
    const lines = this.#frameLines(block);
    let index = lines.findIndex((line) => line !== undefined);
    while (index >= 0 && (lines[index + 1] ?? 0) > (lines[index] ?? 0)) index++;
    return lines[index];
  }

  /** Every line of the test file that led to the block or to a group around it. */
  linesTo(block: Block): number[] {
    const own = this.#frameLines(block).filter((line) => line !== undefined);
    return block.parent ? [...own, ...this.linesTo(block.parent)] : own;
  }

  /** One entry per frame: its line, or undefined for a frame in another file. The rows of a table share a stack. */
  #frameLines(block: Block): (number | undefined)[] {
    const stack = this.#stacks.get(block)?.stack ?? '';
    let lines = this.#lines.get(stack);
    if (!lines) {
      const frames = stack.split('\n').map(parseFrame);
      lines = frames.map((frame) => (frame?.file === this.#testFile ? frame.line : undefined));
      this.#lines.set(stack, lines);
    }
    return lines;
  }
}
