import { mainlyOn } from '../support/tiers';
import { editFile } from '../workspace/support/follow-runs';
import { picture } from '../workspace/support/shows';
import { openEditor, shows } from './support/editor';
import { usePackedPackage } from './support/packed';
import { followRuns } from './support/runs';
import { greetAndSum } from '../workspace/support/greet-and-sum';

const tree = (
  greets: string,
  adds: string,
  subtracts: string,
  { folder = '✓', greet = greets, sum = '✓' } = {},
) =>
  picture(`
    ${folder} src
      ${greet} greet.test.js
        ${greets} greets
      ${sum} sum.test.js
        ${sum} sum
          ${adds} adds
          ${subtracts} subtracts
  `);
const GREEN = tree('✓', '✓', '✓');

mainlyOn(30).test(
  "Jest %i in the editor's terminal shows in the editor, and is driven from it",
  async (major) => {
    const { project, latch } = greetAndSum(major);
    usePackedPackage(project);
    await project.jest();
    project.commit();
    project.takeRan();

    const editor = await openEditor(project);
    const { tests, terminal, text } = editor;
    const observer = await project.connect();
    const { ranBy, ranUnasked } = await followRuns(project, editor);
    const startJest = () => terminal.type(`clear; node ${project.jestBin} --watch\n`);
    const ALL = ['adds', 'greets', 'subtracts'];

    // The editor first. On a clean tree Jest runs nothing, and the tests show all the same.
    await startJest();
    await shows(() => tests.tree(), tree('○', '○', '○', { folder: '○', sum: '○' }));
    const { pid } = observer.processes[0].info;

    // A click runs in that Jest, and leaves no filter behind.
    await editor.open('src/sum.test.js');
    await shows(() => text.gutter(), { 2: '○', 3: '○', 4: '○' });
    expect(await ranBy(() => text.clickGutter(3))).toEqual(['adds']);
    await shows(() => text.gutter(), { 2: '✓', 3: '✓', 4: '○' });
    await terminal.focus();
    await shows(() => terminal.text(), expect.stringContaining('1 passed'));

    // A source edit breaks a snapshot. The run that follows the save leaves the panel and the focus alone.
    expect(await ranUnasked(() => editFile(project, 'src/greet.js', 'Hello', 'Hi'))).toEqual(['greets']);
    await shows(() => editor.errorCount(), 1);
    expect(await terminal.hasFocus()).toBe(true);
    await shows(() => tests.tree(), tree('✗', '✓', '○', { folder: '✗' }));
    await shows(
      () => editor.problems(),
      [expect.stringMatching(/^greet.test.js:4 greets: .*toMatchSnapshot/)],
    );

    await tests.view.hover();
    expect(await ranBy(() => editor.press('Update Snapshots'))).toEqual(['greets']);
    await shows(() => tests.tree(), tree('✓', '✓', '○'));
    await shows(() => editor.problems(), []);
    expect(project.read('src/__snapshots__/greet.test.js.snap')).toContain('Hi, Ada');
    expect(await editor.notifications()).toEqual([]);

    // Run All, on a clean tree.
    project.commit();
    await tests.view.hover();
    expect(await ranBy(() => editor.press('Run All'))).toEqual(ALL);
    await shows(() => tests.tree(), GREEN);
    await shows(() => editor.status(), 'Jest: watching, 3 passed, 0 failed');

    // A key in the terminal, and the commands for the others.
    expect(await ranUnasked(() => terminal.type('\n'))).toEqual(ALL);
    expect(await ranBy(() => editor.command('Jest: Run Again'))).toEqual(ALL);
    const modeAfter = async (title: string, mode: object) => {
      await ranBy(() => editor.command(`Jest: ${title}`));
      await shows(() => observer.processes[0].status.mode, expect.objectContaining(mode));
    };
    await modeAfter('Toggle Only Failed Tests', { onlyFailures: true });
    await shows(() => editor.status(), 'Jest: watching, 3 passed, 0 failed, filtered');
    await modeAfter('Toggle Only Failed Tests', { onlyFailures: false });
    await modeAfter('Run Only Changed Files', { files: 'changed' });
    await ranBy(() => editor.command('Jest: Run All'));
    await modeAfter('Clear Watch Filters', { files: 'changed', pathPattern: '' });
    expect(observer.processes.map(({ info }) => info.pid)).toEqual([pid]);

    // Jest first: a reloaded window gets the results without a run.
    project.takeRan();
    await editor.reload();
    await shows(() => tests.tree(), GREEN);
    expect(project.takeRan()).toEqual([]);

    // Jest is killed mid-run, and started again.
    latch.close();
    await tests.press('subtracts');
    await latch.reached();
    await shows(() => tests.tree(), expect.stringContaining('… subtracts'));
    process.kill(pid, 'SIGKILL');
    await shows(() => tests.tree(), `! The run failed\n${GREEN.replace(/$/gm, ' (outdated)')}`);
    latch.open();
    await terminal.type('\nstty sane\n');
    await ranUnasked(startJest);
    await ranBy(() => editor.command('Jest: Run All'));
    await shows(() => tests.tree(), GREEN);

    await terminal.type('q');
    await shows(() => editor.status(), 'Jest: not connected, 0 passed, 0 failed, 3 outdated');
    await shows(() => tests.tree(), GREEN.replace(/$/gm, ' (outdated)'));
    expect(await editor.notifications()).toEqual([]);
  },
);
