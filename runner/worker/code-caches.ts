/** Passes V8's compiled code from one worker to the next. It holds bytecode only, and nothing that a test has done. */
import { type CompiledModule, compiledModules, compiledScript, usedModules } from '../compiled-modules';
import { CODE_CACHE_BYTES } from '../messages';
import { nextFrame, sendFrame } from './channel';

type Description = Pick<CompiledModule, 'filename' | 'header' | 'columnOffset'> & { sourceBytes: number };

/** Some versions of Node lose a script's `importModuleDynamically` in its code cache. */
const DYNAMIC_IMPORT = /\bimport\s*\(/;

export function receiveCodeCaches(): void {
  sendFrame({ type: 'get-modules' });
  for (let frame; (frame = nextFrame<Description | null>()).message;) {
    const { sourceBytes, ...module } = frame.message;
    const source = frame.bytes.toString('utf8', 0, sourceBytes);
    const cachedData = frame.bytes.subarray(sourceBytes);
    compiledModules.set(module.filename, { ...module, source, cachedData });
  }
}

/** Call after a run, when the scripts also hold the functions that V8 compiled on their first call. */
export function sendCodeCaches(): void {
  const used = [...usedModules];
  let room = CODE_CACHE_BYTES;
  for (const module of used.toReversed()) {
    if (module.cachedData && !module.script?.cachedDataRejected) continue;
    const { filename, header, columnOffset } = module;
    const source = Buffer.from(module.source);
    const cachedData = DYNAMIC_IMPORT.test(module.source)
      ? Buffer.alloc(0)
      : compiledScript(module).createCachedData();
    if ((room -= source.length + cachedData.length) < 0) break;
    const description: Description = { filename, header, columnOffset, sourceBytes: source.length };
    sendFrame({ type: 'module', ...description }, source, cachedData);
  }
  sendFrame({ type: 'used', filenames: used.map(({ filename }) => filename) });
}
