/** Does to a JSON config what `withTether` does to an object. */
import { parse, type JSONPath, type ParseError } from 'jsonc-parser';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { addToJson, nodeAt } from '../project/json-text';
import { CREATE_REACT_APP_TEST, isCreateReactApp, scriptOf, type Manifest } from '../project/package-json';
import { describeJsonError, isObject } from '../project/settings-file';
import { isPart, entryName, PARTS, type Options } from './parts';
import { presetOptions } from './preset-options';
import { CannotEdit } from '../project/text-file';

const CREATE_REACT_APP_PLUGINS = ['jest-watch-typeahead/filename', 'jest-watch-typeahead/testname'];

export function parseJson(text: string): Options & Manifest {
  const errors: ParseError[] = [];
  const value: unknown = parse(text.replace(/^\uFEFF/, ' '), errors);
  if (errors[0]) throw new CannotEdit(`it does not parse: ${describeJsonError(text, errors[0])}`);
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
    if (!listed && inherited.some((entry) => isAbsolute(entryName(entry)))) {
      throw new CannotEdit(
        `its preset lists ${key} by paths on this machine, which JSON would have to repeat`,
      );
    }
    text = listed ? addToJson(text, [...base, key], ours) : addToJson(text, base, [...inherited, ours], key);
  };

  const presetOf = async ({ preset, rootDir = '.' }: Options, parent: string): Promise<Options> =>
    preset ? presetOptions(preset, resolve(parent, rootDir.replace('<rootDir>', '.'))) : {};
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

/** The config without our parts, and without the options that then say nothing. Undefined if no file is left. */
export function withoutParts(text: string, file: string): string | undefined {
  const whole = parseJson(text);
  const isManifest = basename(file) === 'package.json';
  const options = isManifest ? whole.jest : whole;
  if (!isObject(options)) return text;
  const isOurs = (entry: unknown) => Object.values(PARTS).some((part) => isPart(entry, part));
  const rest = Object.entries(options).flatMap(([key, value]): [string, unknown][] => {
    const entries = [value].flat();
    if (!entries.some(isOurs)) return [[key, value]];
    const others = entries.filter((entry) => !isOurs(entry));
    return others.every((entry) => entry === 'default') ? [] : [[key, others]];
  });
  const config = rest.length > 0 ? Object.fromEntries(rest) : undefined;
  return isManifest ? JSON.stringify({ ...whole, jest: config }) : config && JSON.stringify(config);
}
