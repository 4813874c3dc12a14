import type { Config } from '@jest/types';
import { plainError } from '../../common/plain-error';
import { compiledId, type ModuleToCompile } from '../../session/records/compiling';
import type { CompiledModule } from '../../session/records/currency';
import type { ScriptTransformer } from '../jest-packages';
import type { CompiledCode } from '../probes/compiled-code';
import { shapeOf } from '../probes/shape-of';

/** Transforms a module as the next test file that loads it would. `onFailure` hears of the transformer's error. */
export async function compileAgain(
  transformer: ScriptTransformer,
  config: Config.ProjectConfig,
  { path, options, source, shape }: ModuleToCompile,
  onFailure: (error: unknown) => void,
): Promise<CompiledModule> {
  const parsed = JSON.parse(options) as { supportsStaticESM?: boolean };
  const args = [path, parsed, { instrument: false, ...parsed }, source] as const;
  let compiled: CompiledCode;
  try {
    const { code, originalCode, sourceMapPath } = parsed.supportsStaticESM
      ? await transformer._transformAndBuildScriptAsync(...args)
      : transformer._transformAndBuildScript(...args);
    compiled = { path, options, code, source: originalCode, sourceMapPath };
  } catch (error) {
    onFailure(error);
    return { id: compiledId(config, { path, options, source, code: plainError(error).message }) };
  }
  const id = compiledId(config, compiled);
  try {
    return { id, shape: shape && shape.unless !== id ? shapeOf(config, compiled) : undefined };
  } catch {
    // Code that cannot be probed counts as a whole.
    return { id };
  }
}
