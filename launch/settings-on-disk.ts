import { basename, join } from 'node:path';
import { readSettingsFile } from '../project/settings-file';
import { type FolderSettings, resolveSettings } from './settings';

/** From the folder's .vscode/settings.json. The user's own settings are the editor's to know. */
export async function folderSettingsIn(root: string): Promise<FolderSettings> {
  const all = Object.entries((await readSettingsFile(join(root, '.vscode', 'settings.json'))) ?? {});
  const section = (prefix: string) =>
    Object.fromEntries(
      all.flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [])),
    );
  return resolveSettings(basename(root), section('jestTether.'), section('jest.'));
}
