/** Loads the user's configs in a child process, where they can neither harm nor outlast ours. */
import { execFile } from 'node:child_process';
import { messageOf } from '../protocol/tether-error';
import { stripVTControlCharacters } from 'node:util';
import type { Options } from './parts';
import { CannotEdit } from '../project/text-file';

const TIME_LIMIT_MS = 60_000;

/** Resolves to the JSON object that the script prints last. A config may print other things before it. */
export function jsonFromNode<T>(args: string[], cwd: string): Promise<T> {
  // Where jest-tether is off, `withTether` adds nothing, and a config that has it would seem to lack it.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', JEST_TETHER: 'on' };
  return new Promise<string>((resolve, reject) => {
    const options = { cwd, env, timeout: TIME_LIMIT_MS, maxBuffer: 64 * 1024 * 1024 };
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const lines = stripVTControlCharacters(stderr).split('\n');
      const cause = lines.filter((line) => line.trim() && !/^\s+at /.test(line)).slice(0, 8);
      reject(
        new Error(error.killed ? 'It had not finished after a minute.' : cause.join('\n') || error.message),
      );
    });
  }).then(
    (stdout) => JSON.parse(stdout.slice(stdout.lastIndexOf('\n{') + 1, stdout.lastIndexOf('\n}') + 2)) as T,
  );
}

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

export async function readPreset(name: string, rootDir: string): Promise<Options> {
  try {
    return await jsonFromNode<Options>(['-e', PRINT_PRESET, '--', name, rootDir], rootDir);
  } catch (error) {
    throw new CannotEdit(
      `its preset ${name}, whose plugins must be kept, did not load (${messageOf(error)})`,
    );
  }
}
