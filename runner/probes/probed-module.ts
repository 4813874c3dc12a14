import { lineStartsOf } from '../../common/lines';
import type { Insertions } from '../../session/reach/shape';

/** A module's code with its probes. */
export class ProbedModule {
  readonly code: string;
  /** How many characters Jest puts before the first line. */
  prefixLength = 0;
  #lineStarts?: number[];

  constructor(
    readonly id: string,
    readonly path: string,
    readonly plainCode: string,
    readonly insertions: Insertions,
  ) {
    const { texts } = insertions;
    const parts = texts.map(
      ([offset, text], nth) => plainCode.slice(texts[nth - 1]?.[0] ?? 0, offset) + text,
    );
    this.code = parts.join('') + plainCode.slice(texts.at(-1)?.[0] ?? 0);
  }

  /** The column that V8 would give without the probes, which add no line. `columnOffset` is that of the script. */
  plainColumn(line: number, column: number, columnOffset: number): number {
    const lineStart = (this.#lineStarts ??= lineStartsOf(this.plainCode))[line - 1];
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
