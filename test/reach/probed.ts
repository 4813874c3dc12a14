/** Plans a module's probes and runs it in this process, as a compiler and a worker would between them. */
import vm from 'node:vm';
import { FileRecording } from '../../runner/probes/file-recording';
import { ProbedModule } from '../../runner/probes/probed-module';
import { shapeOf } from '../../runner/probes/shape-of';
import { unpack } from '../../session/reach/shape';

export const PATH = '/project/module.js';

const compiledFrom = (source: string) => ({
  path: PATH,
  source,
  code: source,
  sourceMapPath: null,
  options: '{}',
});

export const shapeFrom = (source: string) => shapeOf({ id: 'project' } as any, compiledFrom(source));

export function exportsOf(code: string, variables: Record<string, unknown> = {}): any {
  const exports = {};
  vm.compileFunction(code, ['exports', ...Object.keys(variables)])(exports, ...Object.values(variables));
  return exports;
}

export function loadProbed(source: string) {
  const shape = shapeFrom(source);
  const module = new ProbedModule(shape.id, compiledFrom(source), unpack(shape.insertions));
  const recording = new FileRecording();
  const exports = exportsOf(module.code, { [module.insertions.variable]: recording.add(module) });
  return { shape, module, recording, exports };
}
