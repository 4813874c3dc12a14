/** Files that are deleted and written again at once, as by `git checkout`. */
import { rmSync } from 'node:fs';
import { configs, createProject, RAN, watcherOf } from '../support/project';
import { inLastTier } from '../support/tiers';
import { until } from '../support/until';

const A = "test('a', () => {});";

/**
 * Deletes a.test.js, and has it written again while Jest collects the changes: Jest gives the next saved file to the
 * project's dependency extractor, which writes it. Resolves to what a watch plugin then learns of a.test.js.
 */
async function replaceWhileJestCollects(major: number, text: string): Promise<string> {
  const project = createProject(major, {
    'a.test.js': A,
    'next.js': '',
    'extractor.js': `exports.extract = (code, file) => {
      if (code === 'unusable') throw new Error('unusable');
      if (code === '// saved') require('fs').writeFileSync(__dirname + '/a.test.js', ${JSON.stringify(text)});
      return new Set();
    };`,
    'plugin.js': `${RAN} const a = require('path').join(__dirname, 'a.test.js');
      module.exports = class { apply(hooks) { hooks.onFileChange(({ projects }) => {
        ran(projects[0].testPaths.includes(a) ? 'listed' : require('fs').existsSync(a) ? 'dropped' : 'gone');
      }); } };`,
    'jest.config.js': configs.runner("dependencyExtractor: './extractor.js', watchPlugins: ['./plugin.js']"),
  });
  const terminal = await project.watch(['--watchAll']);
  expect(project.takeRan()).toEqual(['listed']);
  rmSync(project.path('a.test.js'));
  project.write({ 'next.js': '// saved' });
  const outcome = await until(() => project.takeRan()[0]);
  await terminal.kill();
  // Jest may end a batch between the two changes. The file was then truly gone, so the attempt shows nothing.
  return outcome === 'gone' ? replaceWhileJestCollects(major, text) : outcome;
}

describe.each([29, 30])('Jest %i', (major) => {
  test('a test file that is back on disk is not dropped when Jest hears of its deletion', async () => {
    expect(await replaceWhileJestCollects(major, A)).toBe('listed');
  });

  test('a look at the disk finds a new test file each time that it comes back', async () => {
    const project = createProject(major, { 'b.test.js': "test('b', () => {});" });
    await project.watch();
    const jest = await watcherOf(await project.connect());
    const isListed = () => jest.projects.some(({ files }) => files.includes(project.path('a.test.js')));
    for (let round = 0; round < 4; round++) {
      project.write({ 'a.test.js': A });
      await jest.lookAtDisk();
      expect(isListed()).toBe(true);
      rmSync(project.path('a.test.js'));
      await until(() => !isListed());
    }
  });

  inLastTier(() => {
    test('Jest still hears of its changes if it cannot process the file that came back', async () => {
      expect(await replaceWhileJestCollects(major, 'unusable')).toBe('dropped');
    });
  });
});
