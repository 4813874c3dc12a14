/**
 * Finds the `.snap` files whose test file is gone. Jest fails a run for them, but looks for them only when it runs a
 * test file of their project. A check must have the same verdict when it reuses every result.
 */
import type { Config } from '@jest/types';
import { basename, dirname, join } from 'node:path';
import { requireFromJest } from '../../../session/user-jest';
import type { WatchedProject } from '../../../session/watched-files';

interface JestSnapshot {
  buildSnapshotResolver(config: Config.ProjectConfig): Promise<unknown>;
  cleanup(
    files: unknown,
    update: 'none',
    resolver: unknown,
    ignored: string[],
  ): { filesRemovedList: string[] };
}

export async function orphanedSnapshotsIn({ config, haste }: WatchedProject): Promise<string[]> {
  if (!haste) return [];
  const { hasteFS } = haste;
  const hasUsualTest = (file: string) => hasteFS.exists(join(dirname(file), '..', basename(file, '.snap')));
  // Asking Jest loads the project's transformers, which can take seconds.
  const mayBeOrphaned = (file: string) => config.snapshotResolver !== undefined || !hasUsualTest(file);
  if (!hasteFS.matchFiles(/\.snap$/).some(mayBeOrphaned)) return [];
  const jestSnapshot = requireFromJest<JestSnapshot>('jest-snapshot');
  const resolver = await jestSnapshot.buildSnapshotResolver(config);
  return jestSnapshot.cleanup(hasteFS, 'none', resolver, config.testPathIgnorePatterns).filesRemovedList;
}
