import { join } from 'node:path';
import { AutoRuns } from '../../project/routing/auto-runs';
import { WatcherPool } from '../../project/launch/watcher-pool';
import { dispatch } from '../../project/routing/send-to-watchers';
import { resolveSettings, type RawSettings } from '../../project/settings/settings';
import { WatcherSlots } from '../../project/launch/watcher-slots';
import { TetherError } from '../../protocol/tether-error';
import { onTestEnd } from '../support/cleanup';
import { repoRoot } from '../support/install';
import { configs, createProject, RAN, type Files, type Project } from '../support/project';

export const bundles = join(repoRoot, 'dist');

/** A project whose config knows nothing of us. */
export const stockProject = (jest: number | string, files: Files, options?: { git: boolean }) =>
  createProject(jest, { 'jest.config.js': configs.stock(), ...files }, options);

export const manifest = (fields: object) => JSON.stringify(fields, null, 2);

/** A file with one test, which notes that it ran. */
export const noting = (name: string, body = '') =>
  `${RAN}\ntest('${name}', async () => { ran('${name}'); ${body} });\n`;

interface Options {
  settings?: RawSettings;
  maxWatchers?: number;
  env?: NodeJS.ProcessEnv;
  bundles?: string;
}

/** What the extension makes for a folder, with no editor around it. */
export async function editorSide(
  project: Project,
  { settings = {}, maxWatchers = 3, env, ...rest }: Options = {},
) {
  const client = await project.connect();
  let output = '';
  const pool = new WatcherPool(project.root, {
    client,
    bundles: rest.bundles ?? bundles,
    env: { ...project.env, ...env },
    slots: new WatcherSlots(() => maxWatchers),
    onOutput: (_setup, text) => (output += text),
  });
  const errors: unknown[] = [];
  const autoRuns = new AutoRuns(pool, (error) => errors.push(error));
  onTestEnd(() => pool.close());
  const configure = (values: RawSettings) => pool.configure(() => resolveSettings('shop', values, {}));
  await configure(settings);
  const route = (names: string[]) => ({
    paths: names.length > 0 ? names.map((name) => project.path(name)) : undefined,
  });

  return {
    client,
    pool,
    autoRuns,
    errors,
    configure,
    output: () => output,
    marks: () => project.marks(client),
    states: () => Object.fromEntries(pool.watchers.map(({ setup, state }) => [setup.name, state])),
    /** What opening these files does. */
    open: (...names: string[]) => dispatch(pool, { ...route(names), automatic: true }, () => undefined),
    /** What a click on these files does, or Run All. */
    run: (...names: string[]) =>
      dispatch(pool, route(names), async (jest, files) => {
        const { error } = await jest.send({ type: 'run', files }).reply;
        if (error) throw new TetherError(error.message, error.code);
      }),
    save(name: string, text: string) {
      autoRuns.willSave(project.path(name));
      project.write({ [name]: text });
      autoRuns.didSave(project.path(name));
    },
  };
}
