import { getOrCreate } from '../common/maps';
import type { CommandBody, JestEvent } from '../protocol/messages';
import { isWindowsPath, realPath, rebase } from '../protocol/paths';

/** The fields of a message that hold a path, or a list of paths. */
const PATH_FIELDS = new Set([
  'file',
  'files',
  'rootDir',
  'cwd',
  'filteredOut',
  'configFile',
  'snapshotFile',
  'obsoleteSnapshotFiles',
  'changed',
  'related',
]);

/**
 * Translates between Jest's paths and the client's. They differ behind a symlink, when Jest runs in a container, or in
 * the case of a drive letter (`c:` and `C:`).
 */
export class PathMapper {
  readonly #pairs: { jest: string; local: string }[];
  /**
   * Whether both sides spell every path alike, so that thousands of paths need no mapping. This can be known for
   * certain only on Linux.
   */
  readonly #isIdentity: boolean;
  readonly #localByJest = new Map<string, string>();

  /** `pathMap` maps a folder as Jest sees it to the same folder as the client sees it. */
  constructor(root: string, pathMap: Record<string, string> = {}) {
    const mapped = Object.entries(pathMap).map(([jest, local]) => ({ jest, local }));
    this.#pairs = [
      ...mapped.sort((a, b) => b.jest.length - a.jest.length),
      { jest: realPath(root), local: root },
    ];
    this.#isIdentity =
      process.platform === 'linux' &&
      this.#pairs.every(({ jest, local }) => jest === local && !isWindowsPath(jest));
  }

  /** Returns every spelling that a Jest may use for a local path. */
  spellingsOf(path: string): string[] {
    const spellings = this.#pairs.flatMap(({ jest, local }) => rebase(path, local, jest) ?? []);
    return spellings.length > 0 ? spellings : [realPath(path)];
  }

  /** Returns the folders, as Jest spells them, in which a client at `root` looks for Jests. */
  jestRoots(root: string): string[] {
    return [...new Set([...this.spellingsOf(root), ...this.#pairs.map(({ jest }) => jest)])];
  }

  /** Rewrites the event in place. */
  toLocal<E extends JestEvent>(event: E): E {
    if (this.#isIdentity) return event;
    const localOf = (path: string) =>
      this.#pairs.map((pair) => rebase(path, pair.jest, pair.local)).find(Boolean) ?? path;
    return mapPaths(event, (path) => getOrCreate(this.#localByJest, path, () => localOf(path)));
  }

  /**
   * Returns a copy of the command with Jest's paths. `jestRoot` is the root folder as the receiving Jest spells it,
   * since that Jest may run inside or outside the container.
   */
  toJest<C extends CommandBody>(command: C, jestRoot: string): C {
    return mapPaths(structuredClone(command), (path) => {
      const spellings = this.spellingsOf(path);
      return spellings.map((each) => rebase(each, jestRoot, jestRoot)).find(Boolean) ?? spellings[0] ?? path;
    });
  }
}

function mapPaths<T>(value: T, map: (path: string) => string, isPath = false): T {
  if (typeof value === 'string') return (isPath ? map(value) : value) as T;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) && typeof value[0] === 'number') return value;
  // A test result can hold paths only in its errors and logs. Other tests are skipped, as a file may have thousands.
  if ('nth' in value && !('errors' in value || 'logs' in value || 'file' in value)) return value;
  const fields = value as Record<string, unknown>;
  const isList = Array.isArray(value);
  for (const key of Object.keys(fields))
    fields[key] = mapPaths(fields[key], map, isList ? isPath : PATH_FIELDS.has(key));
  return value;
}
