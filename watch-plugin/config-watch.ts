import { readFileSync, watch } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findUp } from '../common/folders';
import { CONFIG_NAMES } from '../common/jest-files';
import { guarded } from '../session/guard';

const NAMES = [...CONFIG_NAMES, 'package.json'];

/** Says whether the Jest config on disk differs from what this process read. Jest does not say where that came from. */
export function watchConfig(projectRoots: string[], onChange: (differs: boolean) => void): void {
  const given = configArgument();
  const nearest = given ? undefined : findUp(process.cwd(), ...NAMES);
  const folders = nearest ? [...projectRoots, nearest] : projectRoots;
  const files = new Set([
    ...folders.flatMap((folder) => NAMES.map((name) => join(folder, name))),
    ...(given ? [given] : []),
  ]);
  const atStart = new Map([...files].map((file) => [file, contentOf(file)]));
  const check = () => onChange([...atStart].some(([file, content]) => contentOf(file) !== content));
  for (const folder of new Set([...files].map(dirname))) {
    try {
      watch(
        folder,
        { persistent: false },
        (_event, name) => files.has(join(folder, name ?? '')) && guarded(check),
      ).on('error', () => guarded(check));
    } catch {
      // Out of watch handles: an edit in this folder goes unnoticed, as it does in stock Jest.
    }
  }
}

function configArgument(): string | undefined {
  const { config } = parseArgs({ strict: false, options: { config: { type: 'string', short: 'c' } } }).values;
  return typeof config === 'string' && !config.startsWith('{') ? resolve(config) : undefined;
}

function contentOf(file: string): string | undefined {
  try {
    const text = readFileSync(file, 'utf8');
    return file.endsWith('package.json')
      ? JSON.stringify((JSON.parse(text) as { jest?: unknown }).jest)
      : text;
  } catch {
    return undefined;
  }
}
