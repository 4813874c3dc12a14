/** A copy of any project, with its own Jest. The project itself is never written to. */
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { TetherClient } from '../client/tether-client';
import { onTestEnd, removeFolder } from '../test/support/cleanup';
import { repoRoot } from '../test/support/install';
import { watcherOf } from '../test/support/project';
import { Terminal } from '../test/support/terminal';

const ours = (name: string) => join(repoRoot, 'dist', `${name}.cjs`);

/** Jest 30 takes `--watchPlugins` only if it is given twice. */
const OUR_FLAGS = [
  '--reporters=default',
  `--reporters=${ours('reporter')}`,
  `--watchPlugins=${ours('watch-plugin')}`,
  `--watchPlugins=${join(__dirname, 'empty-plugin.cjs')}`,
  `--runner=${ours('runner')}`,
];

export class ProjectCopy {
  readonly scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'jt-')));
  readonly root = join(this.scratch, 'project');
  readonly env: NodeJS.ProcessEnv;
  /** Jest, with the project's own flags. */
  readonly command: string[];

  constructor(original: string, jestFlags: string[]) {
    onTestEnd(() => removeFolder(this.scratch));
    fs.cpSync(original, this.root, {
      recursive: true,
      verbatimSymlinks: true,
      filter: (path) => !['.git', 'node_modules'].includes(relative(original, path)),
    });
    fs.symlinkSync(join(original, 'node_modules'), join(this.root, 'node_modules'), 'junction');
    const jest = dirname(createRequire(join(original, 'package.json')).resolve('jest/package.json'));
    this.command = [join(jest, 'bin', 'jest.js'), '--coverage=false', ...jestFlags];
    const { PATH, HOME, NODE_OPTIONS, TZ = 'UTC' } = process.env;
    this.env = {
      PATH,
      HOME,
      NODE_OPTIONS,
      TZ,
      TMPDIR: this.scratch,
      JEST_TETHER_DIR: join(this.scratch, 'sockets'),
    };
    this.#git('init', '-q');
  }

  /** `--watch` then finds nothing changed. */
  commit(): void {
    this.#git('add', '-A');
    this.#git(
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      'commit',
      '-qm',
      'state',
      '--allow-empty',
    );
  }

  /** The files that may be sources, relative to the root. */
  scripts(): string[] {
    const isSource = (name: string) =>
      /(?<!\.d)\.[cm]?[jt]sx?$/.test(name) && !/(^|\/)(__\w+__|tests?)\//.test(name);
    return this.files().filter(isSource);
  }

  files(): string[] {
    return this.#git('ls-files', '-z')
      .split('\0')
      .filter((name) => name && name !== 'node_modules');
  }

  /** By test file, the statuses that a new stock Jest gives, in the protocol's words. It has a cache of its own. */
  stockVerdicts(files: string[]): Map<string, string> {
    const report = join(this.scratch, 'stock.json');
    const flags = [
      '--ci',
      '--json',
      `--outputFile=${report}`,
      `--cacheDirectory=${join(this.scratch, 'stock')}`,
    ];
    fs.writeFileSync(report, '{ "testResults": [] }');
    spawnSync(process.execPath, [...this.command, ...flags, '--runTestsByPath', ...files], {
      cwd: this.root,
      env: this.env,
      stdio: 'ignore',
    });
    const { testResults } = JSON.parse(fs.readFileSync(report, 'utf8'));
    const statusesOf = (tests: any[]) =>
      tests.map(({ status }) => (status === 'pending' ? 'skipped' : status)).join();
    return new Map(testResults.map(({ name, assertionResults }) => [name, statusesOf(assertionResults)]));
  }

  read(name: string): string {
    return fs.readFileSync(join(this.root, name), 'utf8');
  }

  write(name: string, text: string): void {
    fs.writeFileSync(join(this.root, name), text);
  }

  async watchStock(): Promise<Terminal> {
    const terminal = new Terminal([...this.command, '--watch'], { cwd: this.root, env: this.env });
    await terminal.nextRun();
    return terminal;
  }

  async watchWithReach(env: NodeJS.ProcessEnv = {}, mode = '--watch') {
    const terminal = new Terminal([...this.command, mode, ...OUR_FLAGS], {
      cwd: this.root,
      env: { ...this.env, JEST_TETHER_REACH: 'on', ...env },
    });
    await terminal.nextRun();
    const client = new TetherClient({
      root: this.root,
      name: 'bench',
      socketFolder: this.env.JEST_TETHER_DIR,
    });
    onTestEnd(() => client.close());
    await client.start();
    return { terminal, client, jest: await watcherOf(client) };
  }

  #git(...args: string[]): string {
    return execFileSync('git', args, { cwd: this.root, env: this.env, encoding: 'utf8', stdio: 'pipe' });
  }
}
