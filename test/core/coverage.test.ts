import { testsAtLine } from '../../client/coverage';
import { configs, createProject, watcherOf } from '../support/project';
import { tiered } from '../support/tiers';
import { until } from '../support/until';

const files = {
  'sign.ts': `interface Padding {
  a: number;
}
export enum Unused { A }
export function sign(n: number): string {
  if (n < 0) {
    return 'minus';
  }
  return n === 0 ? 'zero' : 'plus';
}
export const never = () => 1;`,
  'untested.ts': 'export const x = 1;',
  'sign.test.ts': `import { sign } from './sign';
test('minus', () => expect(sign(-1)).toBe('minus'));
test('plus', () => expect(sign(1)).toBe('plus'));
test('nothing', () => {});
test.skip('skipped', () => void sign(1));`,
  'other.test.ts': "import { sign } from './sign'; test('other', () => void sign(-2));",
  'tsconfig.json': '{ "compilerOptions": { "isolatedModules": true, "module": "commonjs" } }',
};

const TRANSFORMS = {
  'ts-jest': "preset: 'ts-jest'",
  babel:
    "transform: { '.ts$': ['babel-jest', { presets: ['@babel/preset-typescript'], plugins: ['@babel/plugin-transform-modules-commonjs'] }] }",
};

tiered(
  [
    [29, 'ts-jest', 'babel'],
    [30, 'babel', 'babel'],
  ],
  [
    [30, 'ts-jest', 'babel'],
    [29, 'babel', 'v8'],
    [30, 'ts-jest', 'v8'],
  ],
).describe('Jest %i with %s and the %s provider', (major, transform, provider) => {
  test('totals equal those of jest --coverage, and each test has its own lines', async () => {
    const options = `${TRANSFORMS[transform]}, coverageProvider: '${provider}', collectCoverageFrom: ['*.ts'], coverageReporters: ['json-summary']`;
    const project = createProject(major, { ...files, 'jest.config.js': configs.runner(options) });
    const client = await project.connect();
    let events: any[] = [];
    client.on('event', (event) => events.push(event));
    const signCoverage = () =>
      events.find(({ type, file }) => type === 'coverage' && file === project.path('sign.ts'));

    // A terminal's own run shows up too.
    expect((await project.jest(['--coverage'])).code).toBe(0);
    await until(() => client.processes.length === 0);
    const terminals = signCoverage().spots;
    await project.jest(['--coverage'], { JEST_TETHER: 'off' });
    const { total } = JSON.parse(project.read('coverage/coverage-summary.json'));

    // A run of changed files must not narrow the coverage of the next one-off run.
    project.write({ 'other.test.ts': `${files['other.test.ts']}\n` });
    await project.watch();
    const jest = await watcherOf(client);
    events = [];
    const { json } = await project.cli(['run', '--coverage', '--json']);
    expect(total).toMatchObject(json.coverage);
    expect(json.coverage.statements.covered).toBeLessThan(json.coverage.statements.total);
    await until(() => events.some(({ type }) => type === 'run-end'));
    expect(signCoverage().spots).toEqual(terminals);
    expect(signCoverage().spots).toContainEqual(
      expect.objectContaining({ kind: 'statement', line: 7, count: 2 }),
    );

    expect(jest.can('coverage-per-test')).toBe(provider === 'babel');
    if (provider === 'babel') {
      const { tests } = events.find(({ type }) => type === 'coverage-tests');
      const reaching = (line: number) =>
        testsAtLine(signCoverage(), line)
          .map((index) => tests[index].titles[0])
          .sort();
      expect([6, 7, 9, 11].map(reaching)).toEqual([
        ['minus', 'other', 'plus'],
        ['minus', 'other'],
        ['plus'],
        [],
      ]);
    }

    expect((await project.cli(['run', 'other.test.ts', '--coverage'])).stdout).toMatch(
      /Coverage of branches: +[\d.]+% \(\d+\/\d+\)/,
    );
    await until(() => !jest.running);
    events = [];
    await jest.send({ type: 'key', key: 'a' }).reply;
    expect(signCoverage()).toBeUndefined();
  });
});
