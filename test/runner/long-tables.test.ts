/** A click in a long table leaves the other rows out of Jest's own lists. Nothing of theirs may be lost by that. */
import type { RunRequest, TestSelector } from '../../protocol/messages';
import { createProject, configs, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { startWatcher } from './watcher';

const SNAP = '__snapshots__/a.test.js.snap';

mainlyOn(30).test(
  'on Jest %i one row runs alone, and the others keep their verdicts and snapshots',
  async (major) => {
    const project = createProject(major, {
      'jest.config.js': configs.runner('transform: {}'),
      'value.js': 'module.exports = 1;',
      'a.test.js': `${RAN} const value = require('./value'), rows = [...Array(400).keys()];
test.each(rows)('row %i', (n) => { ran(n); expect(n + value).toMatchSnapshot(); });
test.each(rows)('at ' + process.pid + ' %i', (n) => ran('changing ' + n));
for (const n of rows) test('twin', () => ran('twin ' + n));`,
    });
    const watcher = await startWatcher(project, ['--ci=false']);
    await watcher.send();
    const stored = project.read(SNAP);
    const click = async (selector: TestSelector, request: RunRequest = {}) => {
      project.takeRan();
      const files = [{ file: project.path('a.test.js'), include: [selector] }];
      const { error } = await watcher.jest.send({ type: 'run', files, ...request }).reply;
      return error?.code ?? project.takeRan().join();
    };
    const tests = () => watcher.resultOf('a.test.js').tests;
    const notPassed = () =>
      tests().flatMap(({ titles, status }, at) => (status === 'passed' ? [] : [at, titles[0], status]));

    expect(await click({ titles: ['row 350'] })).toBe('350');
    await watcher.terminal.next('1199 skipped, 1 passed, 1200 total');
    expect(await click({ titles: ['twin'], nth: 399 })).toBe('twin 399');
    expect(
      await click({ titles: ['gone'], places: [{ lines: [3, 3], count: 400, first: 7, last: 7 }] }),
    ).toBe('changing 7');
    expect(await click({ titles: ['gone'] })).toBe('no-match');
    expect([tests().length, notPassed(), watcher.resultOf('a.test.js').obsoleteSnapshots]).toEqual([
      1200,
      [],
      [],
    ]);
    expect(watcher.terminal.output).not.toContain('obsolete');

    project.write({ 'value.js': 'module.exports = 2;' });
    await click({ titles: ['row 350'] });
    expect(tests().filter(({ status }) => status === 'failed')).toEqual([tests()[350]]);
    expect(tests()[350]).toMatchObject({ line: 2, errors: [{ line: 2 }] });
    await click({ titles: ['row 350'] }, { snapshots: 'update' });
    expect(project.read(SNAP)).toBe(stored.replace('350 1`] = `351`', '350 1`] = `352`'));
  },
);
