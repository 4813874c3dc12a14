import { decodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import { basename } from 'node:path';
import { textOf } from '../../common/folders';
import { Lines } from '../../common/lines';
import type { CompiledCode } from './compiled-code';

/** An offset into the compiled code, and the offset into the source that it came from. */
export type Mapping = [compiled: number, source: number];

/** The mappings of a module's source map, in the order of the compiled code. Empty if it has no source map. */
export function mappingsOf({ code, source, path, sourceMapPath }: CompiledCode): Mapping[] {
  const json = sourceMapPath && textOf(sourceMapPath);
  if (!json) return [];
  const map = new TraceMap(json);
  const isOwn = map.sources.map((name) => map.sources.length === 1 || name?.endsWith(basename(path)));
  const [codeLines, sourceLines] = [new Lines(code, 'javascript'), new Lines(source, 'javascript')];
  const mappings: Mapping[] = [];
  decodedMappings(map).forEach((segments, line) => {
    for (const [column, sourceIndex = -1, sourceLine = -1, sourceColumn = 0] of segments) {
      const [from, to] = [codeLines.startOf(line + 1), sourceLines.startOf(sourceLine + 1)];
      if (isOwn[sourceIndex] && from !== undefined && to !== undefined)
        mappings.push([from + column, to + sourceColumn]);
    }
  });
  return mappings;
}
