import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { textOf } from '../../common/folders';
import { toEditorPositions } from '../../common/lines';

/**
 * Maps a position in a file's transformed code to the line that the user sees. It returns undefined for code that came
 * from another source file.
 */
export type LineMap = (line: number, column: number) => number | undefined;

export interface MappingRuntime {
  /** Returns the path of each transformed file's source map. */
  getSourceMaps(): Map<string, string>;
}

/**
 * Creates the LineMap of a file. Jest's own stack formatter could give the same lines, but calling it for every test
 * takes a twentieth of a quick run.
 */
export function lineMapOf(file: string, runtime: MappingRuntime): LineMap {
  let map: TraceMap | null | undefined;
  const toEditor = toEditorPositions(textOf(file));
  const editorLine = (line: number) => toEditor({ line, column: 1 }).line;
  return (line, column) => {
    // The source map is read on first use, because the file is transformed only after the circus wrapper has started.
    if (map === undefined) map = readMap(runtime.getSourceMaps().get(file));
    if (!map) return editorLine(line);
    const original = originalPositionFor(map, { line, column: column - 1 });
    if (original.line === null) return editorLine(line);
    const isFromThisFile = map.sources.length === 1 || original.source?.endsWith(basename(file));
    return isFromThisFile ? editorLine(original.line) : undefined;
  };
}

function readMap(path: string | undefined): TraceMap | null {
  try {
    return path ? new TraceMap(readFileSync(path, 'utf8')) : null;
  } catch {
    // The cache was cleared during the run. Jest cannot map its own stacks in that case either.
    return null;
  }
}
