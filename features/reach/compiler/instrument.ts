import type { Config } from '@jest/types';
import { parse } from 'acorn';
import vm from 'node:vm';
import { withInsertions } from '../../../common/text';
import { checkoutOf, compiledId } from '../../records/shared/compiling';
import { pack, type Insertions, type InstrumentedModule } from '../shared/instrumented-module';
import { type CompiledCode, isEsModule } from './compiled-code';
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
  checkSize(compiled);
  const id = compiledId(project, compiled);
  const counters = `__tether_${id.slice(0, 12)}`;
  const previousEnds = new Map<number, number>();
  let lastEnd = 0;
  const program = parse(compiled.code, {
    ecmaVersion: 'latest',
    sourceType: isEsModule(compiled) ? 'module' : 'commonjs',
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
  checkSyntax(compiled, insertions);
  return { id, path, options, source, probeTable: pack(probeTable), insertions: pack(insertions) };
}

export function checkSize({ source }: CompiledCode): void {
  if (source.length > MOST_SOURCE_CHARACTERS) throw new Error('It has over a million characters');
}

/**
 * Throws unless V8 accepts the code with its insertions. Syntax that V8 does not know keeps a module from loading, even
 * in a function that is never called.
 */
export function checkSyntax(compiled: CompiledCode, insertions: Insertions): void {
  const code = withInsertions(compiled.code, insertions.texts);
  void (isEsModule(compiled) ? new vm.SourceTextModule(code) : vm.compileFunction(code));
}
