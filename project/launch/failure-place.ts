/** Searches the output of a failed command for the user's file and line that keep Jest from starting. */
import { execFile } from 'node:child_process';
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOurBundle } from '../../common/bundles';
import { isFile } from '../../common/folders';
import { configNamedBy, defaultConfigsIn } from '../configs';
import type { Setup } from '../setups/setups';
import type { Place } from './launch-error';

/** Matches a file's extension, optionally followed by `:line` as Node writes it, or by `(line,` as TypeScript does. */
const FILE_ENDING = /\.(?:[cm]?[jt]sx?|json)\b(?:\?[^\s:]*)?(?::(\d+)|\((\d+),)?/g;
const WORD_START = /(?<=^|[\s('"])\S/g;
const LONGEST_PATH = 500;
/** Matches paths in installed packages, and in the hidden folders that package managers keep. */
const NOT_USER_FILE = /(^|[\\/])(node_modules[\\/]|\.[^.\\/][^\\/]*[\\/]|\.pnp\.)/;
/** A package manager's echo of the script, which may name a file that is not at fault. */
const ECHO = /^\s*(> (?! *\d+ \|)|\$ |npm (error|ERR!) command )/;
const CODE_FRAME_MARK = /^\s*> +(\d+) \|/m;
const CHECK_LIMIT_MS = 5000;

export async function placeOfStartFailure(output: string, setup: Setup): Promise<Place | undefined> {
  const { cwd } = setup;
  const named = placeIn(output, cwd);
  if (named) return named;
  const config = setup.config ?? configNamedBy(setup.call, cwd) ?? defaultConfigsIn(cwd)[0];
  if (!config) return undefined;
  if (output.includes('Validation Error')) return { file: config };
  // Node names no file for a syntax error in an imported ES module, but `node --check` on that file does.
  const isUnplaced = output.includes('SyntaxError') && /\.m?js$/.test(config);
  return isUnplaced ? placeIn(await syntaxErrorOf(config), cwd) : undefined;
}

/** Returns the first of the user's files that the output names with a line, or else the first that it names at all. */
export function placeIn(output: string, cwd: string): Place | undefined {
  const places = output
    .split('\n')
    .filter((text) => !ECHO.test(text))
    .flatMap((text) => placesOnLine(text, cwd));
  const [first] = places;
  const marked = CODE_FRAME_MARK.exec(output)?.[1];
  return places.find(({ line }) => line) ?? (first && marked ? { ...first, line: Number(marked) } : first);
}

/** A path may hold spaces, so each word before the file's extension is tried as the start of the path. */
function placesOnLine(text: string, cwd: string): Place[] {
  return [...text.matchAll(FILE_ENDING)].flatMap(({ 0: ending, 1: nodeLine, 2: typeScriptLine, index }) => {
    const candidate = text.slice(Math.max(0, index - LONGEST_PATH), index) + ending.replace(/[?:(].*/, '');
    const file = [...candidate.matchAll(WORD_START)]
      .map((word) => pathOf(candidate.slice(word.index), cwd))
      .find(isFile);
    if (!file || NOT_USER_FILE.test(relative(cwd, file)) || isOurBundle(file)) return [];
    const line = nodeLine ?? typeScriptLine;
    return line ? { file, line: Number(line) } : { file };
  });
}

function pathOf(text: string, cwd: string): string {
  try {
    return text.startsWith('file:') ? fileURLToPath(text) : resolve(cwd, text);
  } catch {
    return '';
  }
}

function syntaxErrorOf(file: string): Promise<string> {
  const env = { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' };
  const options = { env, timeout: CHECK_LIMIT_MS, windowsHide: true };
  return new Promise((done) =>
    execFile(process.execPath, ['--check', file], options, (_error, _stdout, stderr) => done(stderr)),
  );
}
