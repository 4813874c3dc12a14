/** Does to a JSON config what `withTether` does to an object. */
import { parse, printParseErrorCode, type JSONPath, type ParseError } from 'jsonc-parser';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { addToJson, nodeAt } from '../project/json-text';
import { CREATE_REACT_APP_TEST, isCreateReactApp, scriptOf, type Manifest } from '../project/package-json';
import { isPart, nameOf, PARTS, type Options } from './parts';
import { readPreset } from './run-node';
import { CannotEdit } from '../project/text-file';

const CREATE_REACT_APP_PLUGINS = ['jest-watch-typeahead/filename', 'jest-watch-typeahead/testname'];

export function parseJson(text: string): Options & Manifest {
  const errors: ParseError[] = [];
  const value: unknown = parse(text.replace(/^\uFEFF/, ' '), errors);
  const [error] = errors;
  if (error) {
    const line = text.slice(0, error.offset).split('\n').length;
    throw new CannotEdit(`it does not parse: ${printParseErrorCode(error.error)} on line ${line}`);
  }
  if (!isObject(value)) throw new CannotEdit('it does not hold an object');
  return value;
}

export async function addParts(original: string, file: string): Promise<string> {
  let text = original;
  const whole = parseJson(text);
  const base: JSONPath = basename(file) === 'package.json' ? ['jest'] : [];
  if (base.length > 0 && isCreateReactApp(whole)) return addPluginFlags(text, scriptOf(whole, 'test'));
  const options: Options = base.length > 0 ? (whole.jest ?? {}) : whole;

  const addEntry = (key: 'reporters' | 'watchPlugins', ours: string, inherited: unknown[]) => {
    const listed = options[key];
    const entries = listed ?? inherited;
    if (Array.isArray(entries) && entries.some((entry) => isPart(entry, ours))) return;
    if (!listed && inherited.some((entry) => isAbsolute(nameOf(entry)))) {
      throw new CannotEdit(
        `its preset lists ${key} by paths on this machine, which JSON would have to repeat`,
      );
    }
    text = listed ? addToJson(text, [...base, key], ours) : addToJson(text, base, [...inherited, ours], key);
  };

  const presetOf = async ({ preset, rootDir = '.' }: Options, parent: string): Promise<Options> =>
    preset ? readPreset(preset, resolve(parent, rootDir.replace('<rootDir>', '.'))) : {};
  const preset = await presetOf(options, dirname(file));
  addEntry('reporters', PARTS.reporter, preset.reporters ?? ['default']);
  addEntry('watchPlugins', PARTS.plugin, preset.watchPlugins ?? []);

  const addRunner = (path: JSONPath, own: Options, inherited: Options) => {
    if (own.runner === undefined && inherited.runner === undefined) {
      text = addToJson(text, path, PARTS.runner, 'runner');
    }
  };
  if (!Array.isArray(options.projects)) addRunner(base, options, preset);
  for (const [index, project] of (Array.isArray(options.projects) ? options.projects : []).entries()) {
    if (!isObject(project)) continue;
    const inherited = await presetOf(project, resolve(dirname(file), options.rootDir ?? '.'));
    addRunner([...base, 'projects', index], project, inherited);
  }
  return text;
}

/** Create React App refuses all three options in package.json, but hands flags on. The plugin brings the reporter. */
function addPluginFlags(text: string, script: string): string {
  if (script.includes(PARTS.plugin)) return text;
  const plugins = [...(script.includes('--watchPlugins') ? [] : CREATE_REACT_APP_PLUGINS), PARTS.plugin];
  const flags = plugins.map((plugin) => ` --watchPlugins=${plugin}`).join('');
  const { offset = 0, length = 0 } = nodeAt(text, ['scripts', 'test']) ?? {};
  const edited = text.slice(offset, offset + length).replace(CREATE_REACT_APP_TEST, (call) => call + flags);
  return text.slice(0, offset) + edited + text.slice(offset + length);
}

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
