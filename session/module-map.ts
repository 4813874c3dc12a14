/**
 * Brings Jest's map of manual mocks up to date with the disk. Jest updates that map on change events, and a click can
 * arrive before the event does.
 */
import type { TestContext } from '@jest/test-result';
import { existsSync } from 'node:fs';
import { extname, join, relative, resolve, sep } from 'node:path';
import { filesBelow } from '../common/folders';

interface SerializedMap {
  mocks: [name: string, path: string][];
  rootDir: string;
}

export function currentModuleMap({ config, moduleMap }: Pick<TestContext, 'config' | 'moduleMap'>): unknown {
  const map = moduleMap.toJSON() as unknown as SerializedMap;
  if (config.haste.hasteMapModulePath) return map;
  const mocks = new Map(map.mocks.filter(([, path]) => existsSync(resolve(map.rootDir, path))));
  const ignored = config.modulePathIgnorePatterns.map((pattern) => new RegExp(pattern));
  for (const folder of config.roots.map((root) => join(root, '__mocks__'))) {
    for (const path of filesBelow(folder)) {
      const extension = extname(path);
      if (!config.moduleFileExtensions.includes(extension.slice(1))) continue;
      if (ignored.some((pattern) => pattern.test(path))) continue;
      const name = relative(folder, path).slice(0, -extension.length).replaceAll(sep, '/');
      if (!mocks.has(name)) mocks.set(name, relative(map.rootDir, path));
    }
  }
  return { ...map, mocks: [...mocks] };
}
