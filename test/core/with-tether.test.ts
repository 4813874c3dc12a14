import { basename } from 'node:path';
import { createProject } from '../support/project';

const preset =
  "module.exports = { watchPlugins: ['jest-watch-typeahead/testname'], reporters: ['summary'] };";
const start = "const { withTether } = require('jest-tether'); module.exports = ";

/** What Jest itself makes of a config. */
async function resolved(major: number, config: string) {
  const project = createProject(
    major,
    {
      'preset/jest-preset.js': preset,
      'preset/awaits.mjs': preset.replace('module.exports =', 'await null; export default'),
      'shared/wrap.js': `${start}(config) => withTether(config);`,
      'mine.js': '',
      'jest.config.js': start + config,
    },
    { git: false },
  );
  const { globalConfig, configs } = (
    await project.node([project.jestBin, '--showConfig'], { cwd: project.path('preset') })
  ).json;
  return {
    reporters: globalConfig.reporters.map(([path]) => basename(path)),
    plugins: globalConfig.watchPlugins.map(({ path }) =>
      path.includes('typeahead') ? 'typeahead' : basename(path),
    ),
    runners: configs.map(({ runner }) => basename(runner)),
  };
}

describe.each([29, 30])('Jest %i', (major) => {
  const all = {
    reporters: ['default', 'reporter.cjs'],
    plugins: ['watch-plugin.cjs'],
    runners: ['runner.cjs'],
  };
  const ofPreset = {
    ...all,
    reporters: ['summary', 'reporter.cjs'],
    plugins: ['typeahead', 'watch-plugin.cjs'],
  };

  test.each([
    ['a promise', 'withTether(Promise.resolve({}))', all],
    ['an async function, twice', 'withTether(withTether(async () => ({})))', all],
    [
      'names that are there already',
      "withTether({ reporters: ['default', ['jest-tether/reporter', {}]], watchPlugins: ['jest-tether/watch-plugin'] })",
      all,
    ],
    ["a preset's own", "withTether({ preset: './preset/jest-preset' })", ofPreset],
    [
      "lists that replace a preset's",
      "withTether({ preset: './preset/jest-preset', reporters: ['default'], watchPlugins: [] })",
      all,
    ],
    [
      'a preset through a shared module',
      "require('./shared/wrap')({ preset: './preset/jest-preset' })",
      ofPreset,
    ],
    [
      'projects and a custom runner',
      "withTether({ projects: [{ displayName: 'a' }, { displayName: 'b', runner: './mine.js' }] })",
      { ...all, runners: ['runner.cjs', 'mine.js'] },
    ],
  ])('withTether takes %s', async (_what, config, expected) => {
    expect(await resolved(major, config)).toEqual(expected);
  });
});

// Jest 29 itself cannot load a preset that awaits at its top level.
test('withTether keeps the parts of a preset that only an import can load', async () => {
  expect(await resolved(30, "withTether({ preset: './preset/awaits.mjs' })")).toMatchObject({
    reporters: ['summary', 'reporter.cjs'],
    plugins: ['typeahead', 'watch-plugin.cjs'],
  });
});

test("withTether finds the config's own preset under any require hook", async () => {
  const config = "withTether({ preset: './jest-preset.js' })";
  const wrong = "module.exports = { reporters: ['github-actions'] };";
  const forms = {
    'plain.js': start + config,
    'function.js': `${start}() => require('../hooks/wrap')({ preset: './jest-preset.js' })`,
    'module.mjs': `import { withTether } from 'jest-tether'; export default ${config}`,
    'typed.ts': `import { withTether } from 'jest-tether'; export default ${config}`,
  };
  const project = createProject(
    'config-forms',
    {
      ...Object.fromEntries(Object.entries(forms).map(([name, text]) => [`conf/${name}`, text])),
      'conf/jest-preset.js': preset,
      'tsconfig.json': '{ "ts-node": { "transpileOnly": true } }',
      // The hook's folder and the working directory have presets of the same name.
      'jest-preset.js': wrong,
      'hooks/jest-preset.js': wrong,
      'hooks/wrap.js': `${start}(config) => withTether(config);`,
      'hooks/hook.js': `
        const Module = require('module');
        const places = [[Module.prototype, 'require'], [Module.prototype, '_compile'], [Module, '_load'], [Module._extensions, '.js']];
        for (const [owner, name] of places) {
          const stock = owner[name];
          owner[name] = function (...args) { return stock.apply(this, args); };
        }
        Error.prepareStackTrace = () => 'no stack';`,
    },
    { git: false },
  );
  for (const name of Object.keys(forms)) {
    const { json } = await project.node([
      '-r',
      './hooks/hook.js',
      project.jestBin,
      '-c',
      `conf/${name}`,
      '--showConfig',
    ]);
    expect([name, json.globalConfig.reporters.map(([path]) => basename(path))]).toEqual([
      name,
      ['summary', 'reporter.cjs'],
    ]);
  }
});

test('withTether overrides nothing of a preset that it cannot read', async () => {
  const project = createProject(
    30,
    {
      'jest.config.js': `${start}withTether({ preset: './flaky.js' })`,
      'flaky.js': `if (!globalThis.tried || process.env.BROKEN) { globalThis.tried = true; throw new Error('not yet'); } ${preset}`,
    },
    { git: false },
  );
  const { json, stderr } = await project.jest(['--showConfig']);
  expect(json.globalConfig.reporters).toEqual([['summary', {}]]);
  expect(stderr).toContain('withTether cannot read the preset ./flaky.js, so it adds nothing. not yet');
  expect(await project.jest([], { BROKEN: '1' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/An unknown error occurred in \S*flaky.js\S*:\s+not yet/),
  });
});

test('withTether refuses what is no config', async () => {
  const project = createProject(30, { 'jest.config.js': `${start}withTether(undefined)` }, { git: false });
  expect((await project.jest()).stderr).toContain('withTether got undefined. Pass it your Jest config');
});
