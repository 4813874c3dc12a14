import type { RecompileRequest } from '../../session/reach/reach';
import type { Shape } from '../../session/reach/shape';
import type { ScriptTransformer } from '../jest-packages';
import { shapeOf } from '../probes/shape-of';

/** Transforms an edited module as the next test file that loads it would. */
export async function shapesOf(
  transformer: ScriptTransformer,
  { config, path, source, options: variants }: RecompileRequest,
): Promise<Shape[]> {
  const shapes: Shape[] = [];
  for (const options of variants) {
    const parsed = JSON.parse(options) as { supportsStaticESM?: boolean };
    const args = [path, parsed, { ...parsed, instrument: false }, source] as const;
    const { code, originalCode, sourceMapPath } = parsed.supportsStaticESM
      ? await transformer._transformAndBuildScriptAsync(...args)
      : transformer._transformAndBuildScript(...args);
    shapes.push(shapeOf(config, { path, options, code, source: originalCode, sourceMapPath }));
  }
  return shapes;
}
