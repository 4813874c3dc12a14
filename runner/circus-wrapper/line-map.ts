import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { textOf } from '../../common/folders';
import { toEditorPositions } from '../../common/lines';

/** From a place in a file's transformed code to the line that the user sees. Undefined for code from another source. */
export type LineMap = (line: number, column: number) => number | undefined;

export interface MappingRuntime {
  /** The path of each transformed file's source map. */
  getSourceMaps(): Map<string, string>;
}

/** Jest's own stack formatter could tell the same, but takes a twentieth of a quick run to do so for every test. */
export function lineMapOf(file: string, runtime: MappingRuntime): LineMap {
  let map: TraceMap | null | undefined;
  const toEditor = toEditorPositions(textOf(file));
  const editorLine = (line: number) => toEditor({ line, column: 1 }).line;
  return (line, column) => {
    // The file is transformed only after the agent has started.
    if (map === undefined) map = readMap(runtime.getSourceMaps().get(file));
    if (!map) return editorLine(line);
    const original = originalPositionFor(map, { line, column: column - 1 });
    if (original.line === null) return editorLine(line);
    const isOwn = map.sources.length === 1 || original.source?.endsWith(basename(file));
    return isOwn ? editorLine(original.line) : undefined;
  };
}

function readMap(path: string | undefined): TraceMap | null {
  try {
    return path ? new TraceMap(readFileSync(path, 'utf8')) : null;
  } catch {
    // The cache was cleared during the run. Jest's own stacks go unmapped then too.
    return null;
  }
}
