import type * as BabelParser from '@babel/parser';
import type { Config } from '@jest/types';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import vm from 'node:vm';
import { getOrCreate } from '../../../common/maps';
import { messageOf } from '../../../protocol/tether-error';
import { type CompiledCode, isEsModule } from '../../reach/compiler/compiled-code';
import { checkSize, checkSyntax } from '../../reach/compiler/instrument';
import { pack, type Packed } from '../../reach/shared/instrumented-module';
import { unobserved } from '../../records/observer/file-system';
import { compiledId } from '../../records/shared/compiling';
import type { PlannedSteps } from '../shared/step-request';
import { planSteps } from './step-planner';

/** Plans the steps of modules in the compiler, and keeps the latest plan of each file for the next recording. */
export class StepPlans {
  readonly #latest = new Map<string, { id: string; plan: Packed<PlannedSteps> }>();
  readonly #parsers = new Map<string, typeof BabelParser>();

  planFor(project: Config.ProjectConfig, compiled: CompiledCode, parserPath: string): Packed<PlannedSteps> {
    const id = compiledId(project, compiled);
    const known = this.#latest.get(compiled.path);
    if (known?.id === id) return known.plan;
    const plan = pack(unobserved(() => this.#plan(id, compiled, parserPath)));
    this.#latest.set(compiled.path, { id, plan });
    return plan;
  }

  #plan(id: string, compiled: CompiledCode, parserPath: string): PlannedSteps {
    try {
      checkSize(compiled);
      const babel = getOrCreate(this.#parsers, parserPath, () => loadUnlisted(parserPath));
      const planned = planSteps(babel, compiled, {
        name: `__tether_${id.slice(0, 12)}`,
        isEsm: isEsModule(compiled),
      });
      checkSyntax(compiled, planned.insertions);
      return planned;
    } catch (error) {
      return { problem: messageOf(error) };
    }
  }
}

/** Loads the parser past Node's list of modules, where it would count as something that a transformer has used. */
function loadUnlisted(path: string): typeof BabelParser {
  const exports = {};
  const load = vm.compileFunction(readFileSync(path, 'utf8'), ['exports', 'require'], { filename: path });
  Reflect.apply(load, undefined, [exports, createRequire(path)]);
  return exports as typeof BabelParser;
}
