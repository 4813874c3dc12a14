/** Finds where in the source a piece of compiled code came from. */
import { decodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import { basename } from 'node:path';
import { textOf } from '../../../common/folders';
import { countBelow, Lines } from '../../../common/lines';
import type { CompiledCode } from './compiled-code';

/** An offset into the compiled code, and the offset into the source that it came from. */
export type Mapping = [compiled: number, source: number];

/**
 * Returns the mappings of a module's source map, in the order of the compiled code. The list is empty without a source
 * map.
 */
export function mappingsOf({ code, source, path, sourceMapPath }: CompiledCode): Mapping[] {
  const json = sourceMapPath && textOf(sourceMapPath);
  if (!json) return [];
  const map = new TraceMap(json);
  const isThisFile = map.sources.map((name) => map.sources.length === 1 || name?.endsWith(basename(path)));
  const [codeLines, sourceLines] = [new Lines(code, 'javascript'), new Lines(source, 'javascript')];
  const mappings: Mapping[] = [];
  decodedMappings(map).forEach((segments, line) => {
    for (const [column, sourceIndex = -1, sourceLine = -1, sourceColumn = 0] of segments) {
      const [codeLineStart, sourceLineStart] = [
        codeLines.startOf(line + 1),
        sourceLines.startOf(sourceLine + 1),
      ];
      if (isThisFile[sourceIndex] && codeLineStart !== undefined && sourceLineStart !== undefined)
        mappings.push([codeLineStart + column, sourceLineStart + sourceColumn]);
    }
  });
  return mappings;
}

interface Span {
  start: number;
  end: number;
}

/**
 * Matches the start of real code. Code that a transformer generates often maps to a comment, or to the end of the
 * preceding code.
 */
export const BEGINS_CODE = /^(?!\/[/*])[^\s;,)\]}]/;

export class SourcePlaces {
  readonly #source: string;
  readonly #lines: Lines;
  /** Undefined for a module that no transformer has changed. */
  readonly #mappings?: Mapping[];

  constructor(compiled: CompiledCode) {
    this.#source = compiled.source;
    this.#lines = new Lines(compiled.source, 'editor');
    if (compiled.code !== compiled.source) this.#mappings = mappingsOf(compiled);
  }

  /**
   * Whether a transformer generated the span, as it does its helper functions. Such code maps to nothing, or all to one
   * place.
   */
  isGenerated({ start, end }: Span): boolean {
    const mappings = this.#mappings;
    if (!mappings?.length) return false;
    const first = countBelow(mappings, ([compiled]) => compiled < start);
    for (let index = first + 1; (mappings[index]?.[0] ?? end) < end; index++)
      if (mappings[index]?.[1] !== mappings[first]?.[1]) return false;
    return true;
  }

  linesOf(span: Span): { line: number; endLine: number } | undefined {
    const start = this.#startOf(span);
    if (start === undefined) return undefined;
    const mappings = this.#mappings;
    const end = mappings?.[countBelow(mappings, ([compiled]) => compiled < span.end) - 1]?.[1] ?? span.end;
    const lineAt = (offset: number) => this.#lines.positionAt(offset).line;
    return { line: lineAt(start), endLine: lineAt(Math.max(start, end)) };
  }

  /**
   * Whether the span's source begins with the pattern. This tells the user's own branches from those that a transformer
   * generated.
   */
  startsWith(span: Span, pattern: RegExp): boolean {
    const start = this.#startOf(span);
    return start !== undefined && pattern.test(this.#source.slice(start, start + 10));
  }

  /** Whether the pattern comes before the span's source, apart from spaces and opening parentheses. */
  follows(span: Span, pattern: RegExp): boolean {
    let end = this.#startOf(span);
    if (end === undefined) return false;
    while (/[\s(]/.test(this.#source[end - 1] ?? '')) end--;
    return pattern.test(this.#source.slice(Math.max(0, end - 2), end));
  }

  #startOf({ start, end }: Span): number | undefined {
    const mappings = this.#mappings;
    if (!mappings) return start;
    for (let index = countBelow(mappings, ([compiled]) => compiled < start); ; index++) {
      const [compiled = end, source = 0] = mappings[index] ?? [];
      if (compiled >= end) return undefined;
      if (BEGINS_CODE.test(this.#source.slice(source, source + 2))) return source;
    }
  }
}
