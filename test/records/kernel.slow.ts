/**
 * Shows without a list that no input is missed. The kernel says which paths of the project a stock Jest has opened, listed or
 * looked for. Each is changed in turn, and whenever a new stock Jest then gives other verdicts, ours must be outdated.
 */
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, extname, join, relative, resolve } from 'node:path';
import { recordAll } from '../reach/support';
import { stockVerdicts } from '../runner/watcher';
import { configs, createProject, type Project } from '../support/project';

/** Each title is what the test file saw. */
const FILES = {
  'jest.config.js':
    configs.runner(`roots: ['src'], transform: { 'src.compiled': './tools/transformer.js' }, moduleFileExtensions: ['js', 'json'],
    globalSetup: './tools/setup.js', testEnvironment: './tools/environment.js'`),
  'tools/transformer.js': `const word = () => require('fs').readFileSync(__dirname + '/word.txt', 'utf8');
    module.exports = { getCacheKey: (text) => Buffer.from(text + word()).toString('hex').slice(-40), process: (text) => ({ code: text.replace('WORD', JSON.stringify(word())) }) };`,
  'tools/word.txt': 'word',
  'tools/setup.js': `module.exports = () => { process.env.SEED = require('fs').existsSync('seed'); };`,
  'tools/environment.js': `const once = require('./once.json'); module.exports = class extends require('jest-environment-node').TestEnvironment {
    async setup() { await super.setup(); this.global.once = once; } };`,
  'tools/once.json': '"once"',
  'src/compiled.js': 'module.exports = WORD;',
  'src/folder/index.js': `module.exports = 'index';`,
  'src/modules.test.js': `let optional; try { optional = require('./optional'); } catch {}
    test([require('./compiled'), require('./folder'), optional, once, process.env.SEED].join(), () => {});`,
  'data/stream.txt': 'stream',
  'data/copied/one.txt': 'copied',
  'src/files.test.js': `const fs = require('fs'), copy = fs.mkdtempSync(require('os').tmpdir() + '/copy-');
    fs.cpSync('data/copied', copy, { recursive: true });
    test([fs.readdirSync(copy), fs.readFileSync(copy + '/one.txt'), fs.statSync('data/absent', { throwIfNoEntry: false })?.size].join(), async () => {
      expect(String(await fs.createReadStream('data/stream.txt').toArray())).toBe('stream');
      await expect(fs.promises.access('data/lock')).rejects.toThrow();
    });`,
};

function pathsSeenByKernel(project: Project): string[] {
  const trace = join(project.scratch, 'trace');
  const command = [
    '-f',
    '-qq',
    '-e',
    'trace=%file',
    '-o',
    trace,
    process.execPath,
    project.jestBin,
    '-i',
    '--no-watchman',
  ];
  execFileSync('strace', command, {
    cwd: project.root,
    env: { ...project.env, JEST_TETHER: 'off' },
    stdio: 'ignore',
  });
  const named = [...fs.readFileSync(trace, 'utf8').matchAll(/^\d+ +\w+\((?:AT_FDCWD, )?"([^"]+)"/gm)];
  const paths = named.map(([, path]) => relative(project.root, resolve(project.root, path)));
  // Every module of Jest's own is looked for in the project's node_modules too.
  return [...new Set(paths)].filter((path) => path && !/^\.\.|node_modules/.test(path)).sort();
}

/** Each change returns the function that undoes it. */
function changesOf(project: Project, name: string): [string, () => () => void][] {
  const path = project.path(name);
  const moving = (to: string) => () => (fs.renameSync(path, to), () => fs.renameSync(to, path));
  const stats = fs.existsSync(path) ? fs.statSync(path) : undefined;
  const text = { '.js': `module.exports = 'other';`, '.json': '{}' }[extname(name)] ?? 'other';
  const creating = (file: string) => () => {
    const made = fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return () => fs.rmSync(made ?? file, { recursive: true });
  };
  const isBelowFile = name
    .split('/')
    .some((_, depth, parts) => depth > 0 && extname(parts[depth - 1]) !== '');
  if (!stats) return isBelowFile ? [] : [['create', creating(path)]];
  if (stats.isDirectory())
    return [
      ['rename', moving(`${path}-moved`)],
      ['add to', creating(join(path, 'added'))],
    ];
  const before = fs.readFileSync(path);
  const edit = () => (fs.writeFileSync(path, text), () => fs.writeFileSync(path, before));
  return [
    ['edit', edit],
    ['delete', () => (fs.rmSync(path), () => fs.writeFileSync(path, before))],
  ];
}

(process.platform === 'linux' ? test : test.skip).each([29, 30])(
  'whatever changes the verdict of a stock Jest %i outdates ours',
  async (major) => {
    const project = createProject(major, FILES, { git: false });
    const paths = pathsSeenByKernel(project);
    expect(paths).toEqual(expect.arrayContaining(['seed', 'data/lock', 'tools/word.txt', 'src/optional.js']));
    const watcher = await recordAll(project);
    const verdicts = await watcher.runOutdated();
    expect(verdicts).toEqual(await stockVerdicts(project));
    const counts = { outdating: 0, harmless: 0 };
    for (const name of paths) {
      for (const [how, change] of changesOf(project, name)) {
        const undo = change();
        const outdated = await watcher.outdated();
        const current = watcher.client.model
          .files()
          .map(({ file }) => relative(project.root, file))
          .filter((file) => file in verdicts && !outdated.includes(file.replace('.test.js', '')));
        // A stock Jest need only be asked about what we call current.
        const stock = current.length > 0 ? await stockVerdicts(project).catch(() => ({})) : {};
        for (const file of current)
          expect([how, name, file, verdicts[file]]).toEqual([how, name, file, stock[file]]);
        counts[outdated.length > 0 ? 'outdating' : 'harmless']++;
        undo();
        await watcher.outdated();
        if (watcher.jest.status.stuck) throw new Error(`${how} ${name}: ${watcher.jest.status.stuck}`);
        expect([how, name, await watcher.runOutdated()]).toEqual([how, name, verdicts]);
      }
    }
    // Or always to outdate, or never, would pass.
    expect(Math.min(counts.outdating, counts.harmless)).toBeGreaterThan(5);
  },
  600_000,
);
