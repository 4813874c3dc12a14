/** Works out which test files a `check` command is about. */
import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import { ancestorsOf } from '../../../common/folders';
import type { CheckRequest } from '../../../protocol/messages';
import { fileKey } from '../../../protocol/results';
import { pathMatcher } from '../../../session/commands/jest-controls';
import { refusal } from '../../../session/commands/replies';
import type { Session } from '../../../session/session';
import { requireFromJest } from '../../../session/user-jest';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { CheckedFile } from './rounds';

type Chosen = Pick<CheckedFile, 'project' | 'ref'>;
type Shard = { shardIndex: number; shardCount: number };
type Sequencer = new (options: object) => { shard?(tests: Test[], shard: Shard): Test[] | Promise<Test[]> };

/** Call after a look at the disk. */
export async function chosenFiles(
  { files, related, shard }: CheckRequest,
  { session, changes, config }: { session: Session; changes: ChangeTracker; config: Config.GlobalConfig },
): Promise<Chosen[]> {
  const named = files && new Set(files.map(fileKey));
  const chosen = changes.world.projects.flatMap((project) => {
    const { testPaths, config: projectConfig } = project.watched;
    const isInScript = session.policy.hasFixedFilters
      ? pathMatcher(config, projectConfig.rootDir)
      : () => true;
    const users = new Set(changes.testsThatUse(project, related ?? []));
    return testPaths
      .filter(
        (file) => !related || users.has(file) || ancestorsOf(file).some((path) => related.includes(path)),
      )
      .map((file) => ({ project, ref: changes.refOf(project, file) }))
      .filter(({ ref }) => named?.has(fileKey(ref)) ?? isInScript(ref.file));
  });
  return shard ? inShard(chosen, { shardIndex: shard[0], shardCount: shard[1] }, config) : chosen;
}

/** Asks the project's own sequencer, so that a share holds the same files as with Jest's flag. */
async function inShard(chosen: Chosen[], shard: Shard, globalConfig: Config.GlobalConfig): Promise<Chosen[]> {
  if (shard.shardIndex < 1 || shard.shardIndex > shard.shardCount)
    throw refusal('invalid', 'A shard is given as N of M, with N from 1 to M.');
  const { requireOrImportModule } = requireFromJest<{
    requireOrImportModule(this: void, path: string): Promise<Sequencer>;
  }>('jest-util');
  const contexts = new Map(
    chosen.map(({ project }) => [project, { config: project.watched.config, ...project.watched.haste }]),
  );
  const sequencer = new (await requireOrImportModule(globalConfig.testSequencer))({
    contexts: [...contexts.values()],
    globalConfig,
  });
  if (!sequencer.shard)
    throw refusal(
      'unsupported',
      "Jest's testSequencer has no method `shard`. Add one, or use Jest 28 or later.",
    );
  const keyOf = (config: Config.ProjectConfig, path: string) => `${config.id}\0${path}`;
  const tests = chosen.map(
    ({ project, ref }) => ({ path: ref.file, context: contexts.get(project) }) as Test,
  );
  const share = new Set(
    (await sequencer.shard(tests, shard)).map(({ context, path }) => keyOf(context.config, path)),
  );
  return chosen.filter(({ project, ref }) => share.has(keyOf(project.watched.config, ref.file)));
}
