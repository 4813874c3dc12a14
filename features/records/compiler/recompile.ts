import type { Config } from '@jest/types';
import { plainError } from '../../../common/plain-error';
import type { ScriptTransformer } from '../../../runner/jest-packages';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import { planInstrumentation } from '../../reach/compiler/instrument';
import { compiledId, type ModuleToCompile } from '../shared/compiling';
import type { CompiledModule } from '../shared/is-current';

/**
 * Transforms a module just as the next test file that loads it would. `onFailure` is called with the transformer's
 * error.
 */
export async function compileAgain(
  transformer: ScriptTransformer,
  config: Config.ProjectConfig,
  { path, options, source, instrumented }: ModuleToCompile,
  onFailure: (error: unknown) => void,
): Promise<CompiledModule> {
  const transformOptions = JSON.parse(options) as { supportsStaticESM?: boolean };
  const args = [path, transformOptions, { instrument: false, ...transformOptions }, source] as const;
  let compiled: CompiledCode;
  try {
    const { code, originalCode, sourceMapPath } = transformOptions.supportsStaticESM
      ? await transformer._transformAndBuildScriptAsync(...args)
      : transformer._transformAndBuildScript(...args);
    compiled = { path, options, code, source: originalCode, sourceMapPath };
  } catch (error) {
    onFailure(error);
    return { id: compiledId(config, { path, options, source, code: plainError(error).message }) };
  }
  const id = compiledId(config, compiled);
  try {
    return {
      id,
      instrumented:
        instrumented && instrumented.unless !== id ? planInstrumentation(config, compiled) : undefined,
    };
  } catch {
    // This code cannot be probed, so any change to it outdates every test file that loads it.
    return { id };
  }
}
