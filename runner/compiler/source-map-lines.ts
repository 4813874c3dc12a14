/**
 * Renumbers source maps so that both the source and the generated code count lines as JavaScript does.
 *
 * Transformers disagree on what ends a line. Babel does not count a U+2028 or a lone CR that it copies into its output,
 * and SWC does not count U+2028 in the source either. V8 counts both characters, so every position after one of them
 * would be looked up on the wrong line.
 */
import type { TransformResult } from '@jest/transform';
import { decodedMappings, encodedMap, type SourceMapSegment, TraceMap } from '@jridgewell/trace-mapping';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { readIfPresent } from '../../common/folders';
import { Lines } from '../../common/lines';
import { around } from '../../common/patch';
import { replaceFile } from '../../common/replace-file';
import type { ScriptTransformer } from '../jest-packages';

const DISPUTED_LINE_END = /[\u2028\u2029]|\r(?!\n)/;
/** If two ways fit a source map equally well, the earlier one is chosen. */
const WAYS_TO_COUNT = ['javascript', 'editor', 'lineFeed'] as const;

/** Makes the transformer's results point to a renumbered copy of each source map that needs one. */
export function renumberSourceMaps(transformer: ScriptTransformer): void {
  around(transformer, 'transformSource', (proceed, [path]) =>
    withRenumberedMap(path as string, proceed() as TransformResult),
  );
  around(transformer, 'transformSourceAsync', async (proceed, [path]) =>
    withRenumberedMap(path as string, (await proceed()) as TransformResult),
  );
}

function withRenumberedMap(path: string, result: TransformResult): TransformResult {
  const { code, originalCode: source, sourceMapPath } = result;
  if (!sourceMapPath || ![source, code].some((text) => DISPUTED_LINE_END.test(text))) return result;
  const copy = `${sourceMapPath}.renumbered`;
  try {
    const json = existsSync(copy) ? undefined : readIfPresent(sourceMapPath);
    if (json) replaceFile(copy, renumberedMap(json, { path, source, code }));
  } catch {
    // Jest deals with a broken source map, or a cache that cannot be written, as it does without us.
  }
  return existsSync(copy) ? { ...result, sourceMapPath: copy } : result;
}

export function renumberedMap(
  json: string,
  { path, source, code }: { path: string; source: string; code: string },
): string {
  const map = new TraceMap(json);
  const isThisSource = map.sources.map((name) => map.sources.length === 1 || name?.endsWith(basename(path)));
  const segments = decodedMappings(map).flatMap((lineSegments, line) =>
    lineSegments.map((segment) => ({ line, segment })),
  );
  const offsetsBy = (inCode: Lines, inSource: Lines) =>
    segments.map(({ line, segment }) => ({
      segment,
      inCode: (inCode.startOf(line + 1) ?? NaN) + segment[0],
      inSource:
        segment.length > 1 && isThisSource[segment[1] ?? -1]
          ? (inSource.startOf((segment[2] ?? 0) + 1) ?? NaN) + (segment[3] ?? 0)
          : NaN,
    }));
  // To find out how the transformer counted lines, we try each way of counting on each side of the map. The right pair
  // is the one under which the most mappings connect a word in the code to the same word in the source.
  const candidates = WAYS_TO_COUNT.flatMap((codeCounting) =>
    WAYS_TO_COUNT.map((sourceCounting) => {
      const offsets = offsetsBy(new Lines(code, codeCounting), new Lines(source, sourceCounting));
      const agreeing = offsets.filter(({ inCode, inSource }) => {
        const word = wordAt(code, inCode);
        return word !== undefined && word === wordAt(source, inSource);
      });
      return { offsets, score: agreeing.length };
    }),
  );
  const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));

  const [codeLines, sourceLines] = [new Lines(code, 'javascript'), new Lines(source, 'javascript')];
  const mappings = Array.from({ length: codeLines.positionAt(code.length).line }, (): number[][] => []);
  for (const { segment, inCode, inSource } of best.offsets) {
    if (Number.isNaN(inCode)) continue;
    const { line, column } = codeLines.positionAt(inCode);
    const moved = [column - 1, ...segment.slice(1)];
    if (!Number.isNaN(inSource)) {
      const original = sourceLines.positionAt(inSource);
      moved.splice(2, 2, original.line - 1, original.column - 1);
    }
    mappings[line - 1]?.push(moved);
  }
  const renumbered = new TraceMap({ ...encodedMap(map), mappings: mappings as SourceMapSegment[][] });
  return JSON.stringify(encodedMap(renumbered));
}

function wordAt(text: string, offset: number): string | undefined {
  return Number.isNaN(offset) ? undefined : /^([\w$]+|\S)/.exec(text.slice(offset, offset + 40))?.[0];
}
