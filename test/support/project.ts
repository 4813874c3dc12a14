import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { type ClientOptions, TetherClient } from '../../client/tether-client';
import manifest from '../../package.json';
import { onTestEnd, removeFolder } from './cleanup';
import { install, repoRoot } from './install';
import { killGroup, Terminal } from './terminal';
import { until } from './until';

export type Files = Record<string, string>;

/** The three steps of adoption, as the text of a jest.config.js. `extra` is more config, as source text. */
export const configs = {
  stock: (extra = '') => `module.exports = { ${extra} };`,
  reporter: (extra = '') => configs.stock(`reporters: ['default', 'jest-tether/reporter'], ${extra}`),
  plugin: (extra = '') => configs.reporter(`watchPlugins: ['jest-tether/watch-plugin'], ${extra}`),
  runner: (extra = '') => `module.exports = require('jest-tether').withTether({ ${extra} });`,
};

export interface Finished {
  code: number | null;
  stdout: string;
  stderr: string;
  /** stdout, parsed. */
  json: any;
}

export type Running = Promise<Finished> & { child: ChildProcess; output(): string };

/**
 * A git repository with one commit, a real Jest, our build and a socket folder of its own. `jest` is a major version
 * or the name of a folder in test/installs. Unless `files` has a jest.config.js, it uses withTether.
 */
export function createProject(jest: number | string, files: Files, { git = true } = {}): Project {
  const project = new Project(install(typeof jest === 'number' ? `jest-${jest}` : jest));
  const defaults = {
    'package.json': '{}',
    '.gitignore': 'node_modules\ncoverage\n',
    'jest.config.js': configs.runner(),
  };
  project.write({ ...defaults, ...files });
  if (git) {
    project.git('init', '-q');
    project.commit();
  }
  return project;
}

/** Nothing of CI, of this Jest or of a coding tool, all of which change how Jest behaves. */
export function environmentFor(scratch: string): NodeJS.ProcessEnv {
  const kept = ['PATH', 'HOME', 'SystemRoot', 'USERPROFILE', 'PATHEXT', 'ComSpec'].filter(
    (name) => process.env[name],
  );
  return {
    ...Object.fromEntries(kept.map((name) => [name, process.env[name]])),
    ...{ TMPDIR: scratch, TEMP: scratch, SCRATCH: scratch },
    JEST_TETHER_DIR: join(scratch, 'sockets'),
    XDG_CACHE_HOME: join(scratch, 'cache'),
  };
}

/**
 * Returns a unique name that spells no word and no number. Jest matches a path pattern against the absolute path, and
 * tests search output that holds paths, so a name from `mkdtemp` would match by chance.
 */
const unreadableName = () => Array.from({ length: 14 }, () => 'kqvwz'[randomInt(5)]).join('');

export class Project {
  readonly root: string;
  readonly socketFolder: string;
  /** For files that Jest must not watch. Tests inside the project find it in `process.env.SCRATCH`. */
  readonly scratch: string;
  readonly env: NodeJS.ProcessEnv;
  jestBin: string;
  /** The Node that runs Jest and the command line. */
  nodeBin = process.execPath;
  #ranCount = 0;

  constructor(installed: string) {
    // Below the install, so that Jest and its tools resolve as they do from a package in a workspace.
    this.root = join(installed, `project-${unreadableName()}`);
    fs.mkdirSync(this.root);
    this.scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'jt-')));
    this.socketFolder = join(this.scratch, 'sockets');
    this.jestBin = join(installed, 'node_modules', 'jest', 'bin', 'jest.js');
    this.env = environmentFor(this.scratch);
    for (const part of [...manifest.files, 'package.json', 'node_modules/ws']) {
      fs.cpSync(join(repoRoot, part), this.path('node_modules/jest-tether', part), { recursive: true });
    }
    onTestEnd(() => Promise.all([this.root, this.scratch].map(removeFolder)));
  }

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  write(files: Files): void {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), text);
    }
  }

  read(name: string): string {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  edit(name: string, from: string, to: string): void {
    const text = this.read(name);
    if (!text.includes(from)) throw new Error(`${name} does not hold ${from}`);
    this.write({ [name]: text.replace(from, () => to) });
  }

  git(...args: string[]): string {
    const author = [
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      '-c',
      'core.autocrlf=false',
    ];
    return execFileSync('git', [...author, ...args], { cwd: this.root, env: this.env, encoding: 'utf8' });
  }

  commit(): void {
    this.git('add', '-A');
    this.git('commit', '-qm', 'state', '--allow-empty');
  }

  /** Node with these arguments and no terminal. It is ended with the test at the latest. */
  node(
    args: string[],
    { env = {}, cwd = this.root }: { env?: NodeJS.ProcessEnv; cwd?: string } = {},
  ): Running {
    const child = spawn(this.nodeBin, args, { cwd, env: { ...this.env, ...env }, detached: true });
    let [stdout, stderr] = ['', ''];
    child.stdout.setEncoding('utf8').on('data', (data) => (stdout += data));
    child.stderr.setEncoding('utf8').on('data', (data) => (stderr += data));
    const finished = new Promise<Finished>((done) =>
      child.on('close', (code) =>
        done({
          code,
          stdout,
          stderr,
          get json() {
            return JSON.parse(stdout);
          },
        }),
      ),
    );
    onTestEnd(() => {
      if (child.exitCode === null && child.signalCode === null) killGroup(child.pid!);
    });
    return Object.assign(finished, { child, output: () => stdout + stderr });
  }

  jest(args: string[] = [], env: NodeJS.ProcessEnv = {}): Running {
    return this.node([this.jestBin, ...args], { env });
  }

  cli(args: string[], env: NodeJS.ProcessEnv = {}): Running {
    return this.node([this.path('node_modules/jest-tether/dist/cli.cjs'), ...args], { env });
  }

  /** Jest in a real terminal. Resolves when its first run is over. */
  async watch(args = ['--watch'], env: NodeJS.ProcessEnv = {}): Promise<Terminal> {
    const terminal = this.terminal([this.jestBin, ...args], env);
    await terminal.nextRun();
    return terminal;
  }

  terminal(args: string[], env: NodeJS.ProcessEnv = {}): Terminal {
    const set = Object.entries({ ...this.env, ...env }).filter(([, value]) => value !== undefined);
    return new Terminal(args, { cwd: this.root, env: Object.fromEntries(set) }, this.nodeBin);
  }

  async connect(options: Partial<ClientOptions> = {}): Promise<TetherClient> {
    const client = new TetherClient({
      root: this.root,
      name: 'test',
      socketFolder: this.socketFolder,
      ...options,
    });
    onTestEnd(() => client.close());
    await client.start();
    return client;
  }

  /** The marks that a client shows, such as `a.test.js > sum > adds: passed (outdated)`, sorted by file. */
  marks({ model }: TetherClient): string[] {
    const results = model.files().flatMap((ref) => model.get(ref) ?? []);
    const nameOf = ({ file, project }) =>
      `${project ? `[${project}] ` : ''}${relative(this.root, file).replaceAll('\\', '/')}`;
    return results
      .sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1))
      .flatMap((result) => [
        ...(result.error ? [`${nameOf(result)}: error`] : []),
        ...result.tests
          .filter(({ status }) => status !== 'not-run')
          .map(
            (test) =>
              `${[nameOf(result), ...test.titles].join(' > ')}: ${test.status}${test.outdated ? ' (outdated)' : ''}`,
          ),
      ]);
  }

  /** Holds a test mid-run. Put `latch.wait` in its body: it is an `await` statement. */
  latch(name = 'latch'): Latch {
    return new Latch(join(this.scratch, name));
  }

  /** The names that tests have passed to `ran` since the last call. Put `RAN` at the top of their files. */
  takeRan(): string[] {
    const file = join(this.scratch, 'ran');
    const names = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').slice(0, -1) : [];
    // The file is never removed: a test may be writing to it just now.
    const taken = this.#ranCount;
    this.#ranCount = names.length;
    return names.slice(taken);
  }
}

/** One line of source that defines `ran(name)`. */
export const RAN = `const ran = (name) => require('fs').appendFileSync(process.env.SCRATCH + '/ran', name + '\\n');`;

export class Latch {
  readonly wait: string;
  readonly #file: string;

  /** It starts out closed. */
  constructor(file: string) {
    this.#file = file;
    const [open, reached] = [`${file}.open`, `${file}.reached`].map((path) => JSON.stringify(path));
    this.wait =
      `await new Promise((go) => { const fs = require('fs'); fs.writeFileSync(${reached}, String(process.pid)); ` +
      `const look = () => (fs.existsSync(${open}) ? go() : setTimeout(look, 10)); look(); });`;
  }

  /** Resolves with the pid of the process that waits. */
  reached(): Promise<number> {
    return until(() => Number(fs.readFileSync(`${this.#file}.reached`, 'utf8')));
  }

  open(): void {
    fs.writeFileSync(`${this.#file}.open`, '');
  }

  close(): void {
    for (const ending of ['open', 'reached']) fs.rmSync(`${this.#file}.${ending}`, { force: true });
  }
}

/** The client's one watcher, once it has connected. */
export const watcherOf = (client: TetherClient) =>
  until(() => client.processes.find((jest) => jest.can('commands')));

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, a dead process stays listed.
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
