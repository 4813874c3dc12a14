/** Does to a JSON config what `withTether` does to an object. */
import { parse, type JSONPath, type ParseError } from 'jsonc-parser';
import { basename, dirname, resolve } from 'node:path';
import type { Manifest } from '../../common/manifest';
import { addToJson, nodeAt } from '../json-text';
import { CREATE_REACT_APP_TEST, isCreateReactApp, scriptOf } from '../package-json';
import { REPORTERS_WHEN_UNSET, isPart, PARTS, runnerNameFor, type Options } from '../resolved-config/parts';
import { describeJsonError, isObject } from '../settings-file';
import { CannotEdit } from '../text-file';
import { portableEntry, presetOptions } from './preset-options';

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

  const presetOf = async (ownOptions: Options, parent: string): Promise<Options> =>
    ownOptions.preset ? presetOptions(ownOptions.preset, rootDirOf(ownOptions, parent)) : {};
  const preset = await presetOf(options, dirname(file));

  const addEntry = (key: 'reporters' | 'watchPlugins', part: string, firstList: unknown[]) => {
    const [listed, inherited] = [options[key], preset[key]];
    const entries = listed ?? inherited;
    if (Array.isArray(entries) && entries.some((entry) => isPart(entry, part))) return;
    if (listed) return void (text = addToJson(text, [...base, key], part));
    const kept = inherited?.map((entry) => portableEntry(entry, rootDirOf(options, dirname(file))));
    text = addToJson(text, base, kept ? [...kept, part] : firstList, key);
  };
  addEntry('reporters', PARTS.reporter, REPORTERS_WHEN_UNSET);
  addEntry('watchPlugins', PARTS.plugin, [PARTS.plugin]);

  const addRunner = (path: JSONPath, ownOptions: Options, inherited: Options) => {
    const { runner, displayName } = { ...inherited, ...ownOptions };
    if (runner === undefined)
      text = addToJson(text, path, runnerNameFor(typeof displayName === 'string'), 'runner');
  };
  if (!Array.isArray(options.projects)) addRunner(base, options, preset);
  for (const [index, project] of (Array.isArray(options.projects) ? options.projects : []).entries()) {
    if (!isObject(project)) continue;
    const inherited = await presetOf(project, rootDirOf(options, dirname(file)));
    addRunner([...base, 'projects', index], project, inherited);
  }
  return text;
}

const rootDirOf = ({ rootDir = '.' }: Options, parent: string): string =>
  resolve(parent, rootDir.replace('<rootDir>', '.'));

/**
 * Adds the watch plugin to the test script as a flag. Create React App refuses all three of our options in
 * package.json, but passes flags on to Jest. The plugin adds the reporter by itself.
 */
function addPluginFlags(text: string, script: string): string {
  if (script.includes(PARTS.plugin)) return text;
  const plugins = [...(script.includes('--watchPlugins') ? [] : CREATE_REACT_APP_PLUGINS), PARTS.plugin];
  const flags = plugins.map((plugin) => ` --watchPlugins=${plugin}`).join('');
  const { offset = 0, length = 0 } = nodeAt(text, ['scripts', 'test']) ?? {};
  const edited = text.slice(offset, offset + length).replace(CREATE_REACT_APP_TEST, (call) => call + flags);
  return text.slice(0, offset) + edited + text.slice(offset + length);
}

/**
 * Returns the config's text without our parts, and without the options that then have no effect. Returns undefined if
 * nothing would be left of the file.
 */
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
