import { delimiter } from 'node:path';
import { shellProject } from '../shell/support';
import { configs, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';

const showing = (name: string, expression: string) =>
  `${RAN} test(String(${expression}), () => ran('${name}'));`;

mainlyOn(29).test(
  'shells share a background Jest, and a variable outdates only its readers, on Jest %i',
  async (major) => {
    const { project, processes, run } = shellProject(major, {
      'jest.config.js': configs.stock('globals: { REGION: String(process.env.REGION) }'),
      'reads.test.js': showing('reads', 'process.env.API_URL'),
      'copies.test.js': showing('copies', '({ ...process.env }).OTHER'),
      'lists.test.js': showing('lists', 'Object.keys(process.env).length > 0'),
      'region.test.js': showing('region', 'REGION'),
    });
    const ranWith = async (env: NodeJS.ProcessEnv) => {
      project.takeRan();
      expect(await project.cli(['run', '--outdated'], env)).toMatchObject({ code: 0, stderr: '' });
      return project.takeRan().sort();
    };
    await run(['--start']);
    const [{ pid }] = await processes();
    const asByNpx = {
      PATH: `${project.path('node_modules/.bin')}${delimiter}${project.env.PATH}`,
      npm_lifecycle_event: 'npx',
      npm_config_user_agent: 'npm/10',
      NODE: process.execPath,
    };
    expect(await ranWith(asByNpx)).toEqual(['copies']);
    expect((await project.cli(['why', 'reads.test.js', '--json'], { API_URL: 'one' })).json).toEqual({
      current: false,
      changed: [{ kind: 'variable', name: 'API_URL' }],
    });
    expect(await ranWith({ API_URL: 'one' })).toEqual(['copies', 'reads']);
    expect(await ranWith({})).toEqual([]);
    const both = await Promise.all(['two', 'three'].map((API_URL) => run(['reads.test.js'], { API_URL })));
    expect(both).toEqual([
      [0, 'two'],
      [0, 'three'],
    ]);
    expect(await processes()).toMatchObject([{ pid }]);
    expect(await run(['region.test.js'], { REGION: 'north' })).toEqual([
      0,
      'north',
      expect.stringMatching(/Restarting .* REGION/),
    ]);
  },
);
