import type { Config } from '@jest/types';
import { parse } from 'acorn';
import vm from 'node:vm';
import { checkoutOf, compiledId } from '../../records/shared/compiling';
import { pack, type InstrumentedModule } from '../shared/instrumented-module';
import { ProbedModule } from '../worker/probed-module';
import type { CompiledCode } from './compiled-code';
import { ProbePlanner } from './probe-planner';
import { SourcePlaces } from './source-places';

/** A source this long is a bundle, which nobody edits by hand. */
const MOST_SOURCE_CHARACTERS = 1_000_000;

/** Parses a module's compiled code and plans its probes. Throws if the code cannot be probed. */
export function planInstrumentation(
  project: Config.ProjectConfig,
  compiled: CompiledCode,
): Required<InstrumentedModule> {
  const { path, options, source } = compiled;
  if (source.length > MOST_SOURCE_CHARACTERS) throw new Error('It has over a million characters');
  const id = compiledId(project, compiled);
  const counters = `__tether_${id.slice(0, 12)}`;
  const isEsm = (JSON.parse(options) as { supportsStaticESM?: boolean }).supportsStaticESM;
  const previousEnds = new Map<number, number>();
  let lastEnd = 0;
  const program = parse(compiled.code, {
    ecmaVersion: 'latest',
    sourceType: isEsm ? 'module' : 'commonjs',
    onToken({ start, end }) {
      previousEnds.set(start, lastEnd);
      lastEnd = end;
    },
  });
  const { probeTable, insertions } = new ProbePlanner(
    program,
    compiled.code,
    previousEnds,
    new SourcePlaces(compiled),
    counters,
    checkoutOf(project),
  );
  // Check that V8 accepts the probed code. Syntax that V8 does not know keeps a module from loading, even in a function
  // that is never called.
  const { code } = new ProbedModule(id, compiled, insertions);
  void (isEsm ? new vm.SourceTextModule(code) : vm.compileFunction(code));
  return { id, path, options, source, probeTable: pack(probeTable), insertions: pack(insertions) };
}
