/**
 * Works out the edit that adds jest-tether to a config file, and the lines to add by hand if that edit cannot be made.
 */
import { basename, dirname, join } from 'node:path';
import { manifestIn } from '../../common/manifest';
import { isCreateReactApp } from '../package-json';
import { PARTS } from '../resolved-config/parts';
import { lineEndOf, readTextFile, type TextFile } from '../text-file';
import { addParts, parseJson } from './edit-json';
import { wrapExport } from './edit-script';

export interface ConfigEdit {
  file: string;
  /** The file's text before the edit, or undefined if the file does not exist yet. */
  before: string | undefined;
  after: string;
  encoding: TextFile['encoding'];
}

/** Plans the edit without writing anything. Rejects with `CannotEdit` if the config cannot be changed with certainty. */
export async function editFor(file: string): Promise<ConfigEdit> {
  const { text, encoding } = readTextFile(file);
  if (basename(file) === 'package.json') {
    const manifest = parseJson(text);
    if (manifest.jest === undefined && !isCreateReactApp(manifest)) {
      const created = join(dirname(file), 'jest.config.js');
      const after = wrapperLines(created, '{}').replaceAll('\n', lineEndOf(text));
      return { file: created, before: undefined, after, encoding: 'utf8' };
    }
  }
  const after = file.endsWith('.json') ? await addParts(text, file) : wrapExport(text, file);
  return { file, before: text, after, encoding };
}

/**
 * Returns the text of a config `file` that passes the expression `config` to `withTether`. With `base`, `config` is the
 * name under which that module is imported.
 */
export function wrapperLines(file: string, config: string, base?: string): string {
  const isModule =
    /\.(mjs|m?ts)$/.test(file) || (file.endsWith('.js') && manifestIn(dirname(file)).type === 'module');
  const load = (names: string, from: string) =>
    isModule ? `import ${names} from '${from}';\n` : `const ${names} = require('${from}');\n`;
  const imports = load('{ withTether }', 'jest-tether') + (base ? load(config, base) : '');
  return `${imports}\n${isModule ? 'export default' : 'module.exports ='} withTether(${config});\n`;
}

export function linesToAdd(file: string): string {
  if (!file.endsWith('.json')) return `Wrap what it exports like this:\n\n${wrapperLines(file, 'config')}`;
  return [
    "Add these to the config, keeping any reporters, plugins or runner of your own or your preset's:\n",
    `"reporters": [["${PARTS.reporter}", { "letJestChoose": true }], "default"],`,
    `"watchPlugins": ["${PARTS.plugin}"],`,
    `"runner": "${PARTS.runner}"\n`,
  ].join('\n');
}
