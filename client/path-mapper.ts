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

/** Translates between Jest's paths and the client's, which differ behind a symlink, in a container, or by `c:` and `C:`. */
export class PathMapper {
  readonly #pairs: { jest: string; local: string }[];
  /** Whether both sides spell every path alike, which saves mapping thousands. Only on Linux is that certain. */
  readonly #isIdentity: boolean;
  readonly #localByJest = new Map<string, string>();

  /** `pathMap` gives, for a folder as Jest sees it, the same folder as the client sees it. */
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

  /** Every spelling that a Jest may have for a local path. */
  spellingsOf(path: string): string[] {
    const spellings = this.#pairs.flatMap(({ jest, local }) => rebase(path, local, jest) ?? []);
    return spellings.length > 0 ? spellings : [realPath(path)];
  }

  /** The folders whose Jests concern a client at `root`. */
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

  /** `jestRoot` is the receiver's root folder in its own spelling: it may be inside the container or outside. */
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
  // A test holds no path but in its errors and logs, and a file may have thousands of tests.
  if ('nth' in value && !('errors' in value || 'logs' in value || 'file' in value)) return value;
  const fields = value as Record<string, unknown>;
  const isList = Array.isArray(value);
  for (const key of Object.keys(fields))
    fields[key] = mapPaths(fields[key], map, isList ? isPath : PATH_FIELDS.has(key));
  return value;
}
