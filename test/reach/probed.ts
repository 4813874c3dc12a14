/** Plans a module's probes and runs it in this process, as a compiler and a worker would between them. */
import vm from 'node:vm';
import { FileRecording } from '../../features/reach/worker/file-recording';
import { ProbedModule } from '../../features/reach/worker/probed-module';
import { planInstrumentation } from '../../features/reach/compiler/instrument';
import { unpack } from '../../features/reach/shared/instrumented-module';

export const PATH = '/project/module.js';

const compiledFrom = (source: string) => ({
  path: PATH,
  source,
  code: source,
  sourceMapPath: null,
  options: '{}',
});

export const instrumentedFrom = (source: string) =>
  planInstrumentation({ rootDir: __dirname } as any, compiledFrom(source));

export function exportsOf(code: string, variables: Record<string, unknown> = {}): any {
  const exports = {};
  vm.compileFunction(code, ['exports', ...Object.keys(variables)])(exports, ...Object.values(variables));
  return exports;
}

export function loadProbed(source: string) {
  const instrumented = instrumentedFrom(source);
  const module = new ProbedModule(instrumented.id, compiledFrom(source), unpack(instrumented.insertions));
  const recording = new FileRecording();
  const exports = exportsOf(module.code, { [module.insertions.variable]: recording.add(module) });
  return { instrumented, module, recording, exports };
}
