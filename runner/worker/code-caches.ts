/**
 * Passes V8's code caches from one worker to the next. They hold only bytecode, and no state that a test has created.
 */
import { type CompiledModule, compiledModules, compiledScript, usedModules } from '../compiled-modules';
import { CODE_CACHE_BYTES } from '../messages';
import { nextFrame, sendFrame } from './channel';

type ModuleDescription = Pick<CompiledModule, 'filename' | 'header' | 'columnOffset'> & {
  sourceBytes: number;
};

/**
 * Modules that match get no code cache, because some versions of Node lose `importModuleDynamically` in a cached
 * script.
 */
const DYNAMIC_IMPORT = /\bimport\s*\(/;

export function receiveCodeCaches(): void {
  sendFrame({ type: 'get-modules' });
  for (let frame; (frame = nextFrame<ModuleDescription | null>()).message;) {
    const { sourceBytes, ...module } = frame.message;
    const source = frame.bytes.toString('utf8', 0, sourceBytes);
    const cachedData = frame.bytes.subarray(sourceBytes);
    compiledModules.set(module.filename, { ...module, source, cachedData });
  }
}

/** Call this after a run, when the scripts also hold the functions that V8 compiled on their first call. */
export function sendCodeCaches(): void {
  const used = [...usedModules];
  let bytesLeft = CODE_CACHE_BYTES;
  for (const module of used.toReversed()) {
    if (module.cachedData && !module.script?.cachedDataRejected) continue;
    const { filename, header, columnOffset } = module;
    const source = Buffer.from(module.source);
    const cachedData = DYNAMIC_IMPORT.test(module.source)
      ? Buffer.alloc(0)
      : compiledScript(module).createCachedData();
    if ((bytesLeft -= source.length + cachedData.length) < 0) break;
    const description: ModuleDescription = { filename, header, columnOffset, sourceBytes: source.length };
    sendFrame({ type: 'module', ...description }, source, cachedData);
  }
  sendFrame({ type: 'used', filenames: used.map(({ filename }) => filename) });
}
