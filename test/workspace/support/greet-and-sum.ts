import { createProject, type Files, RAN } from '../../support/project';

/** One test with a snapshot, and a group whose second test waits at a latch. The latch starts out open. */
export function greetAndSum(major: number, files: Files = {}) {
  const project = createProject(major, {
    ...files,
    'src/greet.js': `module.exports = (name) => 'Hello, ' + name;`,
    'src/greet.test.js': `${RAN}\ntest('greets', () => {\n  ran('greets');\n  expect(require('./greet')('Ada')).toMatchSnapshot();\n});`,
  });
  const latch = project.latch();
  latch.open();
  project.write({
    'src/sum.test.js': `${RAN}
describe('sum', () => {
  test('adds', () => ran('adds'));
  test('subtracts', async () => { ran('subtracts'); ${latch.wait} }, 120000);
});`,
  });
  return { project, latch };
}
