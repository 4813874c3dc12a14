/** Resolves a folder's settings from jest-tether's own, with those of vscode-jest as the fallback. */
import { basename, join } from 'node:path';
import * as v from 'valibot';
import { LaunchError } from '../launch/launch-error';
import { readSettingsFile } from '../settings-file';
import {
  DEFAULT_LIVE_TIMEOUT,
  EnvSetting,
  ShellSetting,
  RUN_MODES,
  type SetupSettings,
} from './setup-settings';
import { fromVscodeJest, VscodeJestFolder } from './vscode-jest-settings';

/** The keys of one settings section that the user has given a value. Defaults must be left out. */
export type RawSettings = Record<string, unknown>;

export interface FolderSettings {
  /** The settings for the set-ups that a search of the folder finds. */
  common: SetupSettings;
  /**
   * The set-ups that the user has listed, without those that are switched off. If they exist, the folder is not
   * searched.
   */
  listed?: (SetupSettings & { name: string })[];
}

const DEFAULTS: SetupSettings = {
  enable: true,
  autoStart: true,
  env: {},
  runMode: 'on-demand',
  runAllOnStart: false,
  reach: 'auto',
  coverage: false,
  startTimeout: 60,
  liveTimeout: DEFAULT_LIVE_TIMEOUT,
};

const OurSetup = v.partial(
  v.object({
    enable: v.boolean(),
    autoStart: v.boolean(),
    command: v.string(),
    cwd: v.string(),
    env: EnvSetting,
    shell: ShellSetting,
    runMode: v.picklist(RUN_MODES),
    runAllOnStart: v.boolean(),
    reach: v.picklist(['auto', 'on', 'off']),
    debugConfiguration: v.string(),
    startTimeout: v.pipe(v.number(), v.minValue(1)),
    liveTimeout: v.pipe(v.number(), v.minValue(1)),
  }),
);
const OurFolder = v.object({
  ...OurSetup.entries,
  setups: v.optional(v.array(v.object({ ...OurSetup.entries, name: v.string() }))),
});

export const OUR_KEYS = Object.keys(OurFolder.entries);
export const VSCODE_JEST_KEYS = Object.keys(VscodeJestFolder.entries);

const isSet = ([, value]: [string, unknown]) => value !== undefined && value !== null && value !== '';

/** Drops unset values, which both extensions show as null or as an empty string. */
function withoutUnset(raw: object): RawSettings {
  const cleanEntry = (entry: unknown) => (entry && typeof entry === 'object' ? withoutUnset(entry) : entry);
  return Object.fromEntries(
    Object.entries(raw)
      .filter(isSet)
      .map(([key, value]) => [key, Array.isArray(value) ? value.map(cleanEntry) : value]),
  );
}

function check<S extends v.GenericSchema>(section: string, schema: S, raw: RawSettings): v.InferOutput<S> {
  const result = v.safeParse(schema, withoutUnset(raw));
  if (result.success) return result.output;
  const [{ expected, received }] = result.issues;
  const name = `${section}.${v.getDotPath(result.issues[0])}`;
  throw new LaunchError(
    `The setting ${name} is ${received}, where ${expected} is expected. Correct it or remove it.`,
    'settings',
  );
}

/** Merges the layers over the defaults. Later layers win. */
const merge = (...layers: Partial<SetupSettings>[]): SetupSettings => ({
  ...DEFAULTS,
  ...Object.fromEntries(layers.flatMap((layer) => Object.entries(layer).filter(isSet))),
});

/** Works on unvalidated settings, so that a folder can be switched off whatever else is wrong with its settings. */
export function isSwitchedOn(folderName: string, ours: RawSettings, vscodeJest: RawSettings): boolean {
  const isListed = [vscodeJest.disabledWorkspaceFolders].flat().includes(folderName);
  return (ours.enable ?? (!isListed && vscodeJest.enable)) !== false;
}

export function resolveSettings(
  folderName: string,
  rawOurs: RawSettings,
  rawVscodeJest: RawSettings,
): FolderSettings {
  const { setups, ...ours } = check('jestTether', OurFolder, rawOurs);
  const theirs = check('jest', VscodeJestFolder, rawVscodeJest);
  const inherited = fromVscodeJest(theirs);
  const common = merge(inherited, ours, { enable: isSwitchedOn(folderName, ours, theirs) });

  let listed: FolderSettings['listed'];
  if (setups?.length) {
    listed = setups.map((setup) => ({ ...merge(common, setup), name: setup.name }));
  } else if (theirs.virtualFolders?.length && !ours.command && !ours.cwd) {
    listed = theirs.virtualFolders.map(({ name, ...virtual }) => ({
      ...merge(inherited, fromVscodeJest(virtual), ours),
      enable: isSwitchedOn(name, {}, { ...theirs, enable: virtual.enable }),
      name,
    }));
  }
  return { common, listed: listed?.filter((setup) => setup.enable) };
}

/** Reads the folder's .vscode/settings.json. User-level settings are not included, because only the editor knows them. */
export async function folderSettingsIn(root: string): Promise<FolderSettings> {
  const all = Object.entries((await readSettingsFile(join(root, '.vscode', 'settings.json'))) ?? {});
  const section = (prefix: string) =>
    Object.fromEntries(
      all.flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [])),
    );
  return resolveSettings(basename(root), section('jestTether.'), section('jest.'));
}
