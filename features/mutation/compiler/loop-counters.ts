/** Plans the calls that count the rounds of every loop, by which a worker tells that a mutant never ends. */
import type { Config } from '@jest/types';
import { type AnyNode, parse } from 'acorn';
import { childrenOf } from '../../../common/syntax';
import type { Wrapper } from '../../../common/text';
import { type CompiledCode, isEsModule } from '../../reach/compiler/compiled-code';
import { checkSize, checkSyntax } from '../../reach/compiler/instrument';
import { insertionsAround } from '../../reach/compiler/wrappers';
import type { Insertions } from '../../reach/shared/instrumented-module';
import { compiledId } from '../../records/shared/compiling';
import { SWITCH } from '../shared/mutant-run';

const LOOP = /^(While|DoWhile|For|ForIn|ForOf)Statement$/;

/** Keeps the latest plan of each file, because every new worker asks for all modules again. */
export class LoopCounters {
  readonly #latest = new Map<string, { id: string; texts: Insertions['texts'] }>();

  planFor(project: Config.ProjectConfig, compiled: CompiledCode): Insertions['texts'] {
    const id = compiledId(project, compiled);
    const known = this.#latest.get(compiled.path);
    const texts = known?.id === id ? known.texts : planLoopCounters(compiled);
    this.#latest.set(compiled.path, { id, texts });
    return texts;
  }
}

/** Throws if the code cannot take the calls. */
function planLoopCounters(compiled: CompiledCode): Insertions['texts'] {
  checkSize(compiled);
  const sourceType = isEsModule(compiled) ? 'module' : 'commonjs';
  const wrappers: Wrapper[] = [];
  const pending: AnyNode[] = [parse(compiled.code, { ecmaVersion: 'latest', sourceType })];
  for (let node; (node = pending.pop());) {
    if (LOOP.test(node.type)) {
      const { start, end } = (node as { body: AnyNode }).body;
      wrappers.push({ start, end, texts: () => [`{${SWITCH}.step();`, '}'] });
    }
    // Inside a `with` statement, the call would look for the variable on the user's object.
    if (node.type !== 'WithStatement')
      for (const child of childrenOf(node as never)) pending.push(child as never);
  }
  const texts = insertionsAround(wrappers);
  checkSyntax(compiled, { variable: SWITCH, count: 0, texts });
  return texts;
}
