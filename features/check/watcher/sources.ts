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
  // A project with another runner, such as a linter, lists sources as its test files.
  const projects = changes.world.projects.filter(({ watched }) => usesOurRunner(watched.config));
  const testFiles = new Set(projects.flatMap(({ watched }) => watched.testPaths));
  const modulesOf = (file: string) =>
    projects.flatMap(({ watched }) => [...session.reach.versionsOf(watched.config, file).values()]);
  // A module that Jest itself loads, such as a config or a transformer, is not one that tests are expected to reach.
  const has = (project: KnownProject, file: string) =>
    (project.watched.haste?.hasteFS.exists(file) === true ||
      changes.testsThatUse(project, [file]).length > 0) &&
    changes.world.isOnlyModule(project, file);
  const sources = changed.flatMap(({ file }) => {
    const isModule =
      isFile(file) && !testFiles.has(file) && (SOURCE_FILE.test(file) || modulesOf(file).length > 0);
    const owners = isModule ? projects.filter((project) => has(project, file)) : [];
    if (owners.length === 0) return [];
    return queries.answer({ type: 'lines', file }).then(({ lines, warnings = [] }) => {
      const module = modulesOf(file).find(({ source }) => source === withoutShebang(textOf(file)));
      const isCovered = owners.some(({ watched }) => wouldCollectCoverage(file, config, watched.config));
      return { file, isCovered, lines, spans: module && spansIn(module), warnings };
    });
  });
  return Promise.all(sources);
}

function wouldCollectCoverage(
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
