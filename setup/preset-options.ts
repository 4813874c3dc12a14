/** Loads a Jest preset in a process of its own, to learn the options that a JSON config would replace. */
import { CannotEdit } from '../project/text-file';
import { messageOf } from '../protocol/tether-error';
import type { Options } from './parts';
import { causeOfFailure, lastJsonIn, runToEnd } from './run-program';

const PRINT_PRESET = `
  const [name, rootDir] = process.argv.slice(1);
  const path = name.replace('<rootDir>', rootDir);
  const bases = /^[.]/.test(path) || require('path').isAbsolute(path) ? [path, path + '/jest-preset'] : [path + '/jest-preset'];
  const file = bases.flatMap((base) => ['', '.cjs', '.mjs'].map((ending) => base + ending)).flatMap((each) => {
    try { return require.resolve(each, { paths: [rootDir] }); } catch { return []; }
  })[0];
  (async () => {
    if (!file) throw new Error('It is not installed.');
    const loaded = file.endsWith('.json') ? require(file) : (await import(require('url').pathToFileURL(file))).default;
    const { reporters, watchPlugins, runner } = loaded.__esModule ? loaded.default : loaded;
    console.log('\\n' + JSON.stringify({ file, reporters, watchPlugins, runner }, null, 1));
  })().catch((error) => { console.error(error.message); process.exitCode = 1; });
`;

export async function presetOptions(name: string, rootDir: string): Promise<Options> {
  try {
    const args = ['-e', PRINT_PRESET, '--', name, rootDir];
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', JEST_TETHER: 'on' };
    const ended = await runToEnd({ file: process.execPath, args }, rootDir, env);
    const preset = ended.code === 0 ? lastJsonIn<Options>(ended.stdout) : undefined;
    if (!preset) throw new Error(causeOfFailure(ended));
    return preset;
  } catch (error) {
    throw new CannotEdit(
      `its preset ${name}, whose plugins must be kept, did not load (${messageOf(error)})`,
    );
  }
}
