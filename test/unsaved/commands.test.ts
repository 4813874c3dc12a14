/** `run-unsaved` and `value`, as a client sees them. */
import * as fs from 'node:fs';
import { relative } from 'node:path';
import { filesBelow } from '../../common/folders';
import type { CommandBody, UnsavedEvent } from '../../protocol/messages';
import { recordAll } from '../reach/support';
import { configs, createProject, type Files, isAlive, type Project, RAN } from '../support/project';
import { mainlyOn, tiered } from '../support/tiers';
import { until } from '../support/until';

const LIBRARY = 'exports.a = () => {\n  return 1;\n};\nexports.b = () => 2;\n';
const calling = (name: string, value: number) =>
  `${RAN} test('${name}', () => { ran('${name}'); expect(require('./library').${name}()).toBe(${value}); });`;
const FILES = { 'library.js': LIBRARY, 'a.test.js': calling('a', 1), 'b.test.js': calling('b', 2) };

async function start(project: Project) {
  const watcher = await recordAll(project);
  const events: UnsavedEvent['event'][] = [];
  watcher.client.on('event', (event) => event.type === 'unsaved' && events.push(event.event));
  const documentsOf = (texts: Files) =>
    Object.entries(texts).map(([name, text]) => ({ file: project.path(name), text, version: 7 }));
  /** Returns the verdicts of the files that ran. */
  async function runUnsaved(texts: Files, more = {}): Promise<string[]> {
    events.length = 0;
    const { error } = await watcher.jest.send({ type: 'run-unsaved', documents: documentsOf(texts), ...more })
      .reply;
    if (error) return [`${error.code}: ${error.message}`];
    return events
      .flatMap((event) => {
        if (event.type !== 'file-result' || event.run === undefined) return [];
        if (event.error) return `${relative(project.root, event.file)}: ${event.error.message}`;
        return event.tests.map(({ titles, status, logs = [] }) =>
          [`${titles.join(' ')}: ${status}`, ...logs.map(({ line, text }) => `${line}: ${text}`)].join(' / '),
        );
      })
      .sort();
  }
  return { ...watcher, events, documentsOf, runUnsaved };
}

/** The project's files and Jest's cache. */
/** The store is left out, because an earlier run on saved files may reach it at any time. It has a test of its own. */
const everyFile = (project: Project) =>
  [project.root, project.scratch]
    .flatMap(filesBelow)
    .filter((file) => !/sockets|[\\/]ran$|[\\/]format-1[\\/]/.test(file))
    .map((file) => `${file} ${fs.statSync(file).mtimeMs}`);

mainlyOn(29).test(
  'unsaved text runs what it reaches, for its sender alone, and leaves nothing, on Jest %i',
  async (major) => {
    const project = createProject(
      major,
      {
        ...FILES,
        'jest.config.js': configs.runner(`globalSetup: './setup.js'`),
        'setup.js': `let runs = 0; module.exports = () => { console.log('set up'); process.env.RUNS = ++runs; };`,
        'data.json': '1',
        'notes.md': '',
      },
      { git: false },
    );
    const { runUnsaved, terminal, client, jest } = await start(project);
    const other = await project.connect();
    const heard: string[] = [];
    other.on('event', ({ type }) => heard.push(type));
    await until(() => /Watch Usage[^]*Ran all test suites[^]*Watch Usage/.test(terminal.output));
    const shown = () => terminal.output.replace(/^.*JEST-TETHER.*\s*/gm, '').trimEnd();
    const before = { files: everyFile(project), shown: shown(), marks: project.marks(client) };

    expect(await runUnsaved({ 'library.js': LIBRARY.replace('1', '0') })).toEqual(['a: failed']);
    const { lines } = await jest.send({ type: 'lines', file: project.path('library.js'), unsaved: true })
      .reply;
    expect(lines!.map(({ line, state }) => `${line} ${state}`)).toEqual(['1 failed', '2 failed', '4 passed']);
    expect(await runUnsaved({ 'library.js': `// A remark.\n${LIBRARY}` })).toEqual([]);

    // After an edit that reaches both files, the next one runs only what it reaches in turn.
    const withConstant = `const one = require('./data.json');\n${LIBRARY.replace('1', 'one')}`;
    expect(await runUnsaved({ 'library.js': withConstant })).toEqual(['a: passed', 'b: passed']);
    expect(await runUnsaved({ 'library.js': withConstant.replace('2', '3') })).toEqual(['b: failed']);
    expect(await runUnsaved({ 'library.js': withConstant, 'data.json': '5' })).toEqual([
      'a: failed',
      'b: passed',
    ]);

    const test = `/** @jest-environment-options {"mark": 1} */
    test('new', () => {
      process.stdout.write('noise');
      expect(require('fs').readFileSync(__filename, 'utf8')).toContain('noise');
      expect(process.env.RUNS).toBe('6');
      expect(1).toMatchSnapshot();
      expect(2).toMatchInlineSnapshot();
    });`;
    const notStored = 'This snapshot is not stored yet. The first run on saved text writes it.';
    expect(await runUnsaved({ 'a.test.js': test })).toEqual([
      `new: passed / 3: noise / 6: ${notStored} / 7: ${notStored}`,
    ]);
    expect(await runUnsaved({ 'a.test.js': '/** @jest-environment nowhere */' })).toEqual([
      expect.stringContaining('nowhere'),
    ]);
    expect(await runUnsaved({ 'a.test.js': '' })).toEqual([
      'a.test.js: Your test suite must contain at least one test.',
    ]);

    for (const name of [
      'jest.config.js',
      'setup.js',
      'package.json',
      'notes.md',
      'none.js',
      'node_modules/jest-tether/runner.js',
    ])
      expect(await runUnsaved({ [name]: '' })).toEqual([expect.stringMatching(/^not-a-module: .* Save it/)]);
    expect(await runUnsaved({ 'library.js': ' '.repeat(9_000_000) })).toEqual([
      expect.stringMatching(/^too-large: .*library.js has 9,000,000 characters, .* 1,000,000. Save it/),
    ]);

    expect({ files: everyFile(project), shown: shown(), marks: project.marks(client) }).toEqual(before);
    expect(heard).toEqual([]);
    expect(fs.readdirSync(project.scratch).filter((name) => name.includes('unsaved'))).toEqual([]);
  },
);

tiered([], [29, 30]).test(
  'under ts-jest, unsaved types fail an importer, and the disk never sees them, on Jest %i',
  async (major) => {
    const library =
      'export const a = () => {\n  return 1;\n};\nexport const b = (n: number): number => n * 2;\n';
    const project = createProject(
      major,
      {
        'jest.config.js': configs.runner(`preset: 'ts-jest'`),
        'tsconfig.json':
          '{ "compilerOptions": { "strict": true, "types": [], "skipLibCheck": true, "lib": ["es2020"] } }',
        'globals.d.ts': 'declare const test: any, expect: any;',
        'library.ts': library,
        'a.test.ts': `import { a } from './library'; test('a', () => expect(a()).toBe(1));`,
        'b.test.ts': `import { a, b } from './library'; const never = (): number => a(); test('b', () => expect(b(1)).toBe(2));`,
      },
      { git: false },
    );
    const { runUnsaved, click, jest } = await start(project);
    const files = everyFile(project);
    expect(await runUnsaved({ 'library.ts': library.replace('1', '0') })).toEqual(['a: failed']);
    expect(await runUnsaved({ 'library.ts': library.replace('1', "'1'") })).toEqual([
      'a: failed',
      expect.stringMatching(/^b.test.ts: .*TS2322/),
    ]);
    expect(await runUnsaved({ 'library.ts': library.replace('* 2', "* '2'") })).toEqual(
      Array(2).fill(expect.stringContaining('TS2363')),
    );
    const { values } = await jest.send({ type: 'value', file: project.path('library.ts'), line: 4 }).reply;
    expect(values!.map(({ name, text }) => `${name} ${text}`).slice(-2)).toEqual(['n 1', 'return 2']);
    expect(everyFile(project)).toEqual(files);
    project.edit('b.test.ts', 'never', 'still');
    expect(await click('b.test.ts')).toEqual(['b: passed']);
  },
);

mainlyOn(30).test(
  "an endless loop ends by a cancel or by its limit, and the terminal's run comes first, on Jest %i",
  async (major) => {
    const project = createProject(major, { ...FILES, 'jest.config.js': configs.runner() });
    const terminal = await project.watch(['--watchAll']);
    const client = await project.connect();
    const [jest] = client.processes;
    const latch = project.latch();
    const outcomes: string[] = [];
    client.on('event', (event) => {
      const own = event.type === 'unsaved' ? event.event : event;
      if (own.type === 'run-end') outcomes.push(`${event.type} ${own.outcome}`);
      if (event.type === 'unsaved' && own.type === 'file-result')
        outcomes.push(own.error?.message ?? own.tests[0].status);
    });
    const send = (body: string, timeoutMs?: number) => {
      const text = `test('t', async () => { ${body} });`;
      return jest.send({
        type: 'run-unsaved',
        documents: [{ file: project.path('a.test.js'), text, version: 1 }],
        timeoutMs,
      });
    };

    const held = send(latch.wait);
    const first = await latch.reached();
    const ran = terminal.nextRun();
    terminal.type('\r');
    await ran;
    expect(isAlive(first)).toBe(false);
    latch.open();
    expect((await held.reply).error).toBeUndefined();
    expect(outcomes.splice(0)).toEqual([
      'unsaved cancelled',
      'run-end completed',
      'passed',
      'unsaved completed',
    ]);

    latch.close();
    const endless = send(`${latch.wait} for (;;);`);
    const looping = await latch.reached();
    latch.open();
    jest.send({ type: 'cancel', command: endless.id });
    expect((await endless.reply).error?.code).toBe('cancelled');
    expect(isAlive(looping)).toBe(false);

    await send('for (;;);', 500).reply;
    expect(outcomes.at(-2)).toMatch(/no sign of life for \d+ s .* endless loop/);
  },
);

mainlyOn(30).test(
  'values come for each test that reaches a line, and the command line prints both, on Jest %i',
  async (major) => {
    const source = [
      'exports.sum = (a, { b }) => {',
      '  let sum = a + b',
      '  for (const step of [1, 2]) sum += step',
      '  sum++',
      '  return sum',
      '}',
      'exports.pass = (value) => value',
    ].join('\n');
    const project = createProject(
      major,
      {
        'sum.js': source,
        'sum.test.js': `${RAN} const { sum, pass } = require('./sum');
      test('adds', () => { ran('adds'); expect(sum(1, { b: 2 })).toBe(7); });
      test('none', () => { const zero = sum(0, { b: 0 }); });
      test('odd', () => { ran('odd'); const value = { big: 1n, get trap() { ran('getter'); } }; value.self = value; pass(value); });`,
      },
      { git: false },
    );
    const { jest, documentsOf, client } = await start(project);
    const valuesAt = async (name: string, line: number, more: Partial<CommandBody> = {}) => {
      const { values, error } = await jest.send({ ...more, type: 'value', file: project.path(name), line })
        .reply;
      return (
        error?.message ??
        values!.map(({ titles, line, name, text }) => `${titles.join()} ${line} ${name} ${text}`)
      );
    };
    project.takeRan();
    expect(((await valuesAt('sum.js', 3, { endLine: 5 })) as string[]).slice(0, 6)).toEqual([
      'adds 3 step 1',
      'adds 3 sum 4',
      'adds 3 step 2',
      'adds 3 sum 6',
      'adds 4 sum 7',
      'adds 5 return 7',
    ]);
    expect(project.takeRan()).toEqual(['adds']);
    expect(await valuesAt('sum.js', 7)).toContain(
      'odd 7 return { big: 1n, trap: [Getter], self: [Circular] }',
    );
    expect(project.takeRan()).toEqual(['adds', 'odd']);
    expect(await valuesAt('sum.test.js', 3)).toEqual(['none 3 zero 4']);
    const documents = documentsOf({ 'sum.js': `\n${source.replace('a + b', 'a - b')}` });
    expect(await valuesAt('sum.js', 3, { documents })).toEqual(['adds 3 sum -1', 'none 3 sum 0']);
    expect(await valuesAt('sum.js', 8)).toMatch(
      /^Nothing is declared, assigned or returned on line 8 of sum.js/,
    );

    const file = project.path('sum.test.js');
    expect((await project.cli(['value', 'sum.js', '2', '--json'])).json).toEqual({
      values: [
        { file, titles: ['adds'], name: 'sum', text: '3' },
        { file, titles: ['none'], name: 'sum', text: '0' },
      ],
      operands: [
        { file, titles: ['adds'], name: 'a', text: '1' },
        { file, titles: ['adds'], name: 'b', text: '2' },
        { file, titles: ['none'], name: 'a', text: '0' },
        { file, titles: ['none'], name: 'b', text: '0' },
      ],
    });
    const running = project.cli(['run', '--unsaved', 'sum.js', '--json']);
    running.child.stdin!.end(source.replace('a + b', 'a - b'));
    const { code, json } = await running;
    expect([code, ...json.tests.map(({ status }) => status)]).toEqual([1, 'failed', 'passed', 'passed']);
    expect(project.marks(client).join()).not.toMatch(/failed|outdated/);
  },
);

test('a module without a source map has no line states, which is said, and still has values', async () => {
  const project = createProject(
    30,
    {
      ...FILES,
      'jest.config.js': configs.runner(`transform: { library: '<rootDir>/no-map.js' }`),
      'no-map.js': "exports.process = (source) => ({ code: '\\n' + source });",
    },
    { git: false },
  );
  const { jest } = await start(project);
  expect(jest.status.reachLimit).toMatch(/^library.js is compiled without a source map/);
  const { values } = await jest.send({ type: 'value', file: project.path('library.js'), line: 2 }).reply;
  expect(values).toMatchObject([{ titles: ['a'], name: 'return', text: '1' }]);
});
