/** Gives the line states of the changed files that tests are expected to reach. */
import type * as Transform from '@jest/transform';
import type { Config } from '@jest/types';
import { relative } from 'node:path';
import { isFile } from '../../../common/folders';
import { SOURCE_FILE } from '../../../common/jest-files';
import type { ChangedFile, CheckVerdict } from '../../../protocol/messages';
import type { Session } from '../../../session/session';
import { requireFromJest } from '../../../session/user-jest';
import type { ReachQueries } from '../../reach/watcher/queries';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';

interface Parts {
  session: Session;
  changes: ChangeTracker;
  queries: ReachQueries;
  config: Config.GlobalConfig;
}

export async function sourcesAmong(changed: ChangedFile[], parts: Parts): Promise<CheckVerdict['sources']> {
  const { session, changes, queries } = parts;
  const { projects } = changes.world;
  const hasProbes = (file: string) =>
    projects.some(({ watched }) => session.reach.versionsOf(watched.config, file).size > 0);
  const files = changed
    .map(({ file }) => file)
    .filter((file) => isFile(file) && !projects.some(({ watched }) => watched.testPaths.includes(file)))
    .filter(
      (file) =>
        (SOURCE_FILE.test(file) || hasProbes(file)) &&
        projects.some((project) => isSourceOf(project, file, parts)),
    );
  const sources = files.map(async (file) => {
    const { lines, warnings = [] } = await queries.answer({ type: 'lines', file });
    if (warnings.length === 0 && !hasProbes(file))
      warnings.push(
        `It is not known which lines of ${relative(session.hello.rootDir, file)} the tests reach. It does not compile, or a test that starts a process may run it.`,
      );
    return { file, lines, warnings };
  });
  return Promise.all(sources);
}

/** A source is a module that Jest would collect coverage from, and that is no part of Jest's own set-up. */
function isSourceOf(project: KnownProject, file: string, { changes, config }: Parts): boolean {
  const { shouldInstrument } = requireFromJest<typeof Transform>('@jest/transform');
  const options = { ...config, collectCoverage: true } as Transform.ShouldInstrumentOptions;
  if (!shouldInstrument(file, options, project.watched.config)) return false;
  const isUsed = changes.testsThatUse(project, [file]).length > 0;
  return (
    (isUsed || project.watched.haste?.hasteFS.exists(file) === true) &&
    changes.world.isOnlyModule(project, file)
  );
}
