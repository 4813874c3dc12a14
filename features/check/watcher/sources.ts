/** Gives the line states of the changed modules. */
import type * as Transform from '@jest/transform';
import type { Config } from '@jest/types';
import { isFile, textOf } from '../../../common/folders';
import { SOURCE_FILE } from '../../../common/jest-files';
import type { ChangedFile, CheckedSource } from '../../../protocol/messages';
import { usesOurRunner } from '../../../session/run-plan';
import type { Session } from '../../../session/session';
import { requireFromJest } from '../../../session/user-jest';
import { type InstrumentedModule, unpack, withoutShebang } from '../../reach/shared/instrumented-module';
import type { ReachQueries } from '../../reach/watcher/queries';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';

interface Parts {
  session: Session;
  changes: ChangeTracker;
  queries: ReachQueries;
  config: Config.GlobalConfig;
}

export function sourcesAmong(
  changed: ChangedFile[],
  { session, changes, queries, config }: Parts,
): Promise<CheckedSource[]> {
  const projects = testProjectsOf(changes);
  const modulesOf = (file: string) =>
    projects.flatMap(({ watched }) => [...session.reach.versionsOf(watched.config, file).values()]);
  const sources = changed.flatMap(({ file }) => {
    const owners = SOURCE_FILE.test(file) || modulesOf(file).length > 0 ? ownersOf(file, changes) : [];
    if (owners.length === 0) return [];
    return queries.answer({ type: 'lines', file }).then(({ lines, warnings = [] }) => {
      const module = modulesOf(file).find(({ source }) => source === withoutShebang(textOf(file)));
      const isCovered = owners.some(({ watched }) => wouldCollectCoverage(file, config, watched.config));
      return { file, isCovered, lines, spans: module && spansIn(module), warnings };
    });
  });
  return Promise.all(sources);
}

/** A project with another runner, such as a linter, lists sources as its test files. */
const testProjectsOf = ({ world }: ChangeTracker): KnownProject[] =>
  world.projects.filter(({ watched }) => usesOurRunner(watched.config));

/**
 * Returns the projects whose tests are expected to reach the file. There are none for a test file, or for a module that
 * Jest itself loads, such as a config or a transformer.
 */
export function ownersOf(file: string, changes: ChangeTracker): KnownProject[] {
  const projects = testProjectsOf(changes);
  if (!isFile(file) || projects.some(({ watched }) => watched.testPaths.includes(file))) return [];
  return projects.filter(
    (project) =>
      (project.watched.haste?.hasteFS.exists(file) === true ||
        changes.testsThatUse(project, [file]).length > 0) &&
      changes.world.isOnlyModule(project, file),
  );
}

export function wouldCollectCoverage(
  file: string,
  config: Config.GlobalConfig,
  project: Config.ProjectConfig,
): boolean {
  const { shouldInstrument } = requireFromJest<typeof Transform>('@jest/transform');
  return shouldInstrument(file, { ...config, collectCoverage: true }, project);
}

/** Returns undefined for a module that has probes but no source map to give them lines. */
function spansIn({ probeTable }: InstrumentedModule): CheckedSource['spans'] {
  const { probes } = unpack(probeTable);
  const spans = probes.flatMap(({ kind, line, endLine }): [number, number][] =>
    line ? [[line, kind === 'branch' ? line : (endLine ?? line)]] : [],
  );
  return spans.length > 0 || probes.length === 0 ? spans : undefined;
}
