import type { Circus } from '@jest/types';
import { parseFrame } from '../../common/stack';

/** Enough for Jest's own frames, those of a table, and a few helpers. */
const FRAMES = 16;

type Block = Circus.TestEntry | Circus.DescribeBlock;

/**
 * Where each test and group was declared. Circus keeps a stack of its own for each test, but reading that one early
 * would fix its message before circus has set it.
 */
export class Declarations {
  readonly #testFile: string;
  readonly #stacks = new Map<Block, { stack?: string }>();
  readonly #mapped = new Map<string, string | undefined>();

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

  /** One entry per frame: its line, or undefined for a frame in another file. */
  #frameLines(block: Block): (number | undefined)[] {
    // Jest's formatter, which applies source maps. It is slow, so it gets only the test file's frames, each once.
    // eslint-disable-next-line @typescript-eslint/unbound-method -- Node calls it without `this` too
    const format = Error.prepareStackTrace;
    const describe = (error: Error, site: NodeJS.CallSite) => {
      if (site.getFileName() !== this.#testFile) return '';
      const place = `${this.#testFile}:${site.getLineNumber()}:${site.getColumnNumber()}`;
      const mapped =
        this.#mapped.get(place) ??
        (format
          ? String(format(error, [site]))
              .split('\n')
              .at(-1)
          : `at ${place}`);
      this.#mapped.set(place, mapped);
      return mapped;
    };
    Error.prepareStackTrace = (error, sites) => sites.map((site) => describe(error, site)).join('\n');
    try {
      const frames = (this.#stacks.get(block)?.stack ?? '')
        .split('\n')
        .map((text) => text && parseFrame(text));
      return frames.map((frame) => (frame && frame.file === this.#testFile ? frame.line : undefined));
    } finally {
      Error.prepareStackTrace = format;
    }
  }
}
