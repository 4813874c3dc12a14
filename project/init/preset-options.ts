/** Loads a Jest preset in a process of its own, to learn the options that a JSON config would replace. */
import { existsSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { ancestorsOf } from '../../common/folders';
import { isSamePath, realPath } from '../../protocol/paths';
import { messageOf } from '../../protocol/tether-error';
import { plugAndPlayRoot } from '../package-json';
import { entryName, type Options } from '../resolved-config/parts';
import { causeOfFailure, lastJsonIn, runToEnd } from '../resolved-config/run-program';
import { CannotEdit } from '../text-file';

const PRINT_PRESET = `
  const [name, rootDir] = process.argv.slice(1);
  const path = name.replace('<rootDir>', rootDir);
  const bases = /^[.]/.test(path) || require('path').isAbsolute(path) ? [path, path + '/jest-preset'] : [path + '/jest-preset'];
  const file = bases.flatMap((base) => ['.json', '', '.cjs', '.mjs'].map((ending) => base + ending)).flatMap((each) => {
    try { return require.resolve(each, { paths: [rootDir] }); } catch { return []; }
  })[0];
  (async () => {
    if (!file) throw new Error('It is not installed.');
    const loaded = file.endsWith('.json') ? require(file) : (await import(require('url').pathToFileURL(file))).default;
    const { reporters, watchPlugins, runner, displayName } = await (loaded.__esModule ? loaded.default : loaded);
    console.log('\\n' + JSON.stringify({ file, reporters, watchPlugins, runner, displayName }, null, 1));
  })().catch((error) => { console.error(error.message); process.exitCode = 1; });
`;

export async function presetOptions(name: string, rootDir: string): Promise<Options> {
  try {
    // An editor starts this process outside Yarn, so the Plug'n'Play hook that Yarn would load must be loaded here.
    const pnpRoot = plugAndPlayRoot(rootDir);
    const hooks = pnpRoot
      ? ['.pnp.cjs', '.pnp.js'].map((each) => join(pnpRoot, each)).filter(existsSync)
      : [];
    const args = [...hooks.flatMap((hook) => ['--require', hook]), '-e', PRINT_PRESET, '--', name, rootDir];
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

/**
 * Makes a preset's entry independent of this machine. A preset often lists a reporter or a plugin by its absolute path,
 * which must not be copied into a shared file.
 */
export function portableEntry(entry: unknown, rootDir: string): unknown {
  const name = entryName(entry);
  if (!isAbsolute(name)) return entry;
  // pnpm and Yarn keep a package in a folder named after its version, so the path would not survive an update.
  const pathInPackage = name.split(`${sep}node_modules${sep}`).slice(1).at(-1);
  const linked = ancestorsOf(rootDir)
    .flatMap((folder) => (pathInPackage ? join(folder, 'node_modules', pathInPackage) : []))
    .find((path) => existsSync(path) && isSamePath(realPath(path), realPath(name)));
  const path = linked ? relative(rootDir, linked) : relative(realPath(rootDir), name);
  if (isAbsolute(path) || (pathInPackage && !linked)) {
    throw new CannotEdit(`its preset lists ${name}, a path on this machine that JSON would have to repeat`);
  }
  const portable = `<rootDir>/${path.replaceAll(sep, '/')}`;
  return Array.isArray(entry) ? [portable, ...(entry.slice(1) as unknown[])] : portable;
}
