import type * as Transform from '@jest/transform';
import type { Config } from '@jest/types';
import { around } from '../../../common/patch';
import { messageOf } from '../../../protocol/tether-error';
import { requireFromJest } from '../../../session/user-jest';

/**
 * Runs `globalSetup` or `globalTeardown` for a run that Jest knows nothing of. The hook's output is kept off the
 * terminal.
 */
export async function runGlobalHook(
  name: 'globalSetup' | 'globalTeardown',
  globalConfig: Config.GlobalConfig,
  projects: Config.ProjectConfig[],
): Promise<void> {
  const paths = new Set([...projects.map((project) => project[name]), globalConfig[name]]);
  for (const path of paths) {
    const project = projects.find((each) => each[name] === path) ?? projects[0];
    if (!path || !project) continue;
    const unmute = [process.stdout, process.stderr].map((stream) => around(stream, 'write', swallow));
    try {
      const { createScriptTransformer } = requireFromJest<typeof Transform>('@jest/transform');
      const transformer = await createScriptTransformer(project);
      await transformer.requireAndTranspileModule<Hook>(
        path,
        async (hook) => void (await hook(globalConfig, project)),
      );
    } catch (error) {
      throw new Error(`The ${name} in ${path} has failed: ${messageOf(error)}`, { cause: error });
    } finally {
      for (const restore of unmute) restore();
    }
  }
}

type Hook = (globalConfig: Config.GlobalConfig, project: Config.ProjectConfig) => unknown;

function swallow(_proceed: unknown, args: unknown[]): boolean {
  const done = args.at(-1);
  if (typeof done === 'function') process.nextTick(done);
  return true;
}
