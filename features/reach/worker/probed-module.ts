import { decodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import { textOf } from '../../../common/folders';
import { Lines } from '../../../common/lines';
import { withInsertions } from '../../../common/text';
import type { CompiledCode } from '../compiler/compiled-code';
import type { Insertions } from '../shared/instrumented-module';

const ALL_LINES = Number.MAX_SAFE_INTEGER;

/** A module's compiled code with its probes inserted. It can map positions back to the code without probes. */
export class ProbedModule {
  readonly code: string;
  /** How many characters Jest puts before the first line. */
  prefixLength = 0;
  #lines?: Lines;

  constructor(
    readonly id: string,
    readonly compiled: CompiledCode,
    readonly insertions: Insertions,
  ) {
    this.code = withInsertions(compiled.code, insertions.texts);
  }

  /** Returns how many of the source's first lines went into the compiled code up to this line. */
  sourceLinesUpTo(line: number): number {
    const { code, source, sourceMapPath } = this.compiled;
    if (line === Infinity) return ALL_LINES;
    if (code === source) return line;
    const json = sourceMapPath && textOf(sourceMapPath);
    if (!json) return ALL_LINES;
    const segments = decodedMappings(new TraceMap(json)).slice(0, line).flat();
    return segments.reduce((last, [, , sourceLine = 0]) => Math.max(last, sourceLine + 1), 0);
  }

  /**
   * Returns the column that V8 would report without the probes, which never add a line. `columnOffset` is the script's
   * column offset.
   */
  plainColumn(line: number, column: number, columnOffset = 0): number {
    const lineStart = (this.#lines ??= new Lines(this.compiled.code, 'javascript')).startOf(line);
    if (lineStart === undefined) return column;
    const firstColumn = 1 + (line === 1 ? this.prefixLength + columnOffset : 0);
    let plain = column;
    for (const [offset, text] of this.insertions.texts) {
      if (offset < lineStart) continue;
      const insertedAt = firstColumn + offset - lineStart;
      if (insertedAt > plain) break;
      plain = Math.max(insertedAt, plain - text.length);
    }
    return plain;
  }
}
