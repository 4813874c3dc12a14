import { delimiter } from 'node:path';
import { shellProject } from '../shell/support';
import { configs, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';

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

inLastTier(() => {
  test('a config, a globalSetup, an environment and a transformer can each clone process.env', async () => {
    const clone = 'structuredClone(process.env).API_URL';
    const { run } = shellProject(30, {
      'jest.config.js': `${clone}; ${configs.stock(`globalSetup: './setup.js', testEnvironment: './environment.js', transform: { test: './transformer.js' }`)}`,
      'setup.js': `module.exports = () => ${clone};`,
      'environment.js': `module.exports = class extends require('jest-environment-node').TestEnvironment {
        constructor(...args) { super(...args); this.global.url = ${clone}; } };`,
      'transformer.js': `exports.process = (code) => (${clone}, { code });`,
      'a.test.js': showing('a', 'url'),
    });
    expect(await run(['--start'], { API_URL: 'one' })).toEqual([0, 'one']);
    expect(await run(['--outdated'], { API_URL: 'two' })).toEqual([
      0,
      'two',
      expect.stringContaining('differs in API_URL'),
    ]);
  });

  test("a queued command is judged with its own shell's variables, and not with those of the command before it", async () => {
    const { project, run } = shellProject(30, { 'reads.test.js': showing('reads', 'process.env.API_URL') });
    const latch = project.latch();
    project.write({ 'waits.test.js': `test('waits', async () => { ${latch.wait} }, 120000);` });
    const ahead = run(['--start']);
    await latch.reached();
    const queued = [];
    for (const env of [{}, { API_URL: 'other' }]) {
      const call = project.cli(['run', '--outdated', '--json'], env);
      await until(() => call.output().includes('Waiting for Jest'));
      queued.push(call);
    }
    latch.open();
    await ahead;
    const titles = (await Promise.all(queued)).map(({ json }) => json.tests.map(({ titles }) => titles[0]));
    expect(titles).toEqual([[], ['other']]);
  });
});
