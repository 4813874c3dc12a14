/** Adds jest-tether to a Jest config in two steps, so that the user can see the change before it is made. */
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { messageOf, TetherError } from '../protocol/tether-error';
import { configFor, type JestConfig } from '../project/configs';
import { installCommand } from '../project/package-folder';
import { addParts, parseJson } from './edit-json';
import { wrapExport } from './edit-script';
import { isCreateReactApp, isInstalled, manifestIn } from '../project/package-json';
import { PARTS } from './parts';
import { CannotEdit, lineEndOf, readTextFile, replaceTextFile, type TextFile } from '../project/text-file';

export interface InitChange {
  kind: 'change';
  file: string;
  /** Undefined for a file that is yet to be made. */
  before: string | undefined;
  after: string;
  encoding: TextFile['encoding'];
  /** From `before` to `after`, in the unified format. */
  diff: string;
}

export type InitPlan = (
  | InitChange
  | { kind: 'nothing-to-do'; file: string }
  | { kind: 'by-hand'; file: string; instructions: string }
) & {
  /** The command that must run first, where the project does not have the package. */
  install?: string;
};

/** Plans for one of `findJestConfigs`, or for the config that Jest would read in a folder. Writes nothing. */
export async function planInit(target: string | JestConfig): Promise<InitPlan> {
  const { file, folder } = typeof target === 'string' ? configFor(target) : target;
  const install = isInstalled('jest-tether', dirname(file))
    ? undefined
    : installCommand('jest-tether', folder);
  try {
    const change = await changeFor(file);
    if (change.before === change.after) return { kind: 'nothing-to-do', file, install };
    return { kind: 'change', ...change, diff: diffOf(change, folder), install };
  } catch (error) {
    if (!(error instanceof CannotEdit)) throw error;
    const instructions = `${relative(folder, file)} was left as it is, because ${error.message}.\n${byHand(file)}`;
    return { kind: 'by-hand', file, instructions, install };
  }
}

export function applyInit({ file, before, after, encoding }: InitChange): void {
  if (!isInstalled('jest-tether', dirname(file))) {
    const command = installCommand('jest-tether', dirname(file));
    throw new TetherError(`Jest could not load this config without the package. Run \`${command}\` first.`);
  }
  if (before !== undefined && readTextFile(file).text !== before) {
    throw new TetherError(`${file} has been edited since the change was shown. Start again.`);
  }
  try {
    if (before === undefined) writeFileSync(file, after, { flag: 'wx' });
    else replaceTextFile(file, { text: after, encoding });
  } catch (error) {
    throw new TetherError(
      `Cannot write ${file} (${messageOf(error)}). Make it writable, or edit it by hand.`,
    );
  }
}

type Change = Omit<InitChange, 'kind' | 'diff'>;

async function changeFor(file: string): Promise<Change> {
  const { text, encoding } = readTextFile(file);
  if (basename(file) === 'package.json') {
    const manifest = parseJson(text);
    if (manifest.jest === undefined && !isCreateReactApp(manifest)) return newConfig(dirname(file), text);
  }
  const after = file.endsWith('.json') ? await addParts(text, file) : wrapExport(text, file);
  return { file, before: text, after, encoding };
}

function newConfig(folder: string, manifestText: string): Change {
  const isModule = manifestIn(folder).type === 'module';
  const after = wrapperLines(isModule, '{}').replaceAll('\n', lineEndOf(manifestText));
  return { file: join(folder, 'jest.config.js'), before: undefined, after, encoding: 'utf8' };
}

const wrapperLines = (isModule: boolean, config: string): string =>
  isModule
    ? `import { withTether } from 'jest-tether';\n\nexport default withTether(${config});\n`
    : `const { withTether } = require('jest-tether');\n\nmodule.exports = withTether(${config});\n`;

function byHand(file: string): string {
  if (file.endsWith('.json')) {
    return [
      "Add these to the config, keeping any reporters, plugins or runner of your own or your preset's:\n",
      `"reporters": ["default", "${PARTS.reporter}"],`,
      `"watchPlugins": ["${PARTS.plugin}"],`,
      `"runner": "${PARTS.runner}"\n`,
    ].join('\n');
  }
  const isModule =
    /\.(mjs|m?ts)$/.test(file) || (file.endsWith('.js') && manifestIn(dirname(file)).type === 'module');
  return `Wrap what it exports like this:\n\n${wrapperLines(isModule, 'config')}`;
}

function diffOf({ file, before, after }: Change, folder: string): string {
  const name = relative(folder, file);
  const plain = (text = '') => text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const options = { context: 2, headerOptions: FILE_HEADERS_ONLY };
  return createTwoFilesPatch(
    before === undefined ? '/dev/null' : name,
    name,
    plain(before),
    plain(after),
    undefined,
    undefined,
    options,
  );
}
