import type { Config } from '@jest/types';
import { parse, type Program } from 'acorn';
import vm from 'node:vm';
import { pack, type Shape } from '../../session/reach/shape';
import { type CompiledCode, shapeId } from './compiled-code';
import { ProbePlanner } from './probe-planner';
import { SourcePlaces } from './source-places';

/** A source this long is a bundle, which nobody edits by hand. */
const MOST_SOURCE_CHARACTERS = 1_000_000;

/** Throws for code that cannot be probed. */
export function shapeOf(project: Config.ProjectConfig, compiled: CompiledCode): Shape {
  const { path, options, source } = compiled;
  if (source.length > MOST_SOURCE_CHARACTERS) throw new Error('It has over a million characters');
  const id = shapeId(project, compiled);
  const counters = `__tether_${id.slice(0, 12)}`;
  const { layout, insertions } = new ProbePlanner(parseCode(compiled), new SourcePlaces(compiled), counters);
  return { id, path, options, source, layout: pack(layout), insertions: pack(insertions) };
}

/** V8 is asked too. Syntax that it does not know keeps a module from loading, even in a function that is never called. */
function parseCode({ code, options }: CompiledCode): Program {
  if ((JSON.parse(options) as { supportsStaticESM?: boolean }).supportsStaticESM) {
    new vm.SourceTextModule(code);
    return parse(code, { ecmaVersion: 'latest', sourceType: 'module' });
  }
  vm.compileFunction(code);
  return parse(code, { ecmaVersion: 'latest', sourceType: 'commonjs' });
}
