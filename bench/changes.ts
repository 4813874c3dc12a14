/** Changes a project at random and steps through its history, and compares what stays current with a new stock Jest. */
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { FileResult } from '../protocol/messages';
import { isCurrent } from '../protocol/results';
import { mutated, picker, randomMutation } from '../test/reach/mutations';
import { table } from './measure';
import { ProjectCopy } from './own-project';

const CHANGES = Number(process.env.CHANGES ?? 300);
const BATCH = 10;
const COMMITS = Number(process.env.COMMITS ?? 20);

async function watching(copy: ProjectCopy) {
  // Under `--watch`, Jest exits when one of its `roots` is moved away.
  const { terminal, client, jest } = await copy.watchWithReach({ JEST_TETHER_OWNER: 'bench' }, '--watchAll');
  const results = () => client.model.files().flatMap((ref) => client.model.get(ref) ?? []);
  let started = 0;
  client.on('event', ({ type }) => type === 'file-start' && started++);
  return {
    jest,
    results,
    look: () => jest.send({ type: 'why', file: copy.root }).reply,
    /** Returns how many files ran. */
    async runOutdated(): Promise<number> {
      started = 0;
      assert.equal(
        (await jest.send({ type: 'run', outdated: true }).reply).error,
        undefined,
        terminal.output.slice(-2000),
      );
      return started;
    },
  };
}

/** Its function makes the change, and returns the function that undoes it. */
type Change = [description: string, make: () => () => void];

function randomChange(copy: ProjectCopy, pick: ReturnType<typeof picker>): Change {
  const all = copy.files();
  const at = (name: string) => join(copy.root, name);
  const writing = (name: string, text: string) => () => {
    const before = fs.existsSync(at(name)) ? fs.readFileSync(at(name)) : undefined;
    const made = fs.mkdirSync(dirname(at(name)), { recursive: true });
    copy.write(name, text);
    return () =>
      before ? fs.writeFileSync(at(name), before) : fs.rmSync(made ?? at(name), { recursive: true });
  };
  const moving = (name: string, to: string) => () => (
    fs.renameSync(at(name), to),
    () => fs.renameSync(to, at(name))
  );
  const [source, file] = [pick(copy.scripts()), pick(all)];
  const folder = dirname(pick(all.filter((name) => name.includes('/'))));
  const mutation = randomMutation(source, copy.read(source), pick);
  const imported =
    pick([...copy.read(source).matchAll(/(?:from |require\()['"]([\w@][^'"]*)/g)])?.[1] ?? 'path';
  const edit: Change = [
    `edit (${mutation?.kind}) ${source}`,
    writing(source, mutation ? mutated(copy.read(source), mutation) : ''),
  ];
  return pick<Change>([
    edit,
    edit,
    edit,
    [`empty ${file}`, writing(file, '')],
    [`delete ${file}`, moving(file, join(copy.scratch, `deleted-${encodeURIComponent(file)}`))],
    [`rename ${folder}`, moving(folder, at(`${folder}-moved`))],
    [
      `add to ${folder}`,
      writing(join(folder, pick(['added.json', 'index.js', 'package.json', '.babelrc'])), '{}'),
    ],
    [`mock ${imported}`, writing(`__mocks__/${imported}.js`, '')],
  ]);
}

/** The files among `results` for which a new stock Jest gives other verdicts. */
function disagreements(copy: ProjectCopy, results: FileResult[]): string[] {
  const stock = results.length > 0 ? copy.stockVerdicts(results.map(({ file }) => file)) : undefined;
  const verdictsOf = ({ error, tests }: FileResult) =>
    error && tests.every(({ status }) => status === 'not-run')
      ? ''
      : tests.map(({ status }) => status).join();
  return results.flatMap((result) => (verdictsOf(result) === stock?.get(result.file) ? [] : result.file));
}

/**
 * A stock run is the costly part. So changes that have outdated nothing are made again in batches and checked with one
 * run, and only those of a batch that fails are checked one by one.
 */
export async function randomChanges(path: string, jestFlags: string[]): Promise<void> {
  const copy = new ProjectCopy(path, jestFlags);
  copy.commit();
  const { jest, results, look, runOutdated } = await watching(copy);
  await runOutdated();
  copy.commit();
  const pick = picker(Number(process.env.SEED ?? 1));
  const counts = { current: 0, outdated: 0, wrong: 0, rerun: 0 };
  const report = (what: string, files: string[]) => {
    counts.wrong += files.length;
    for (const file of files)
      console.log(
        `After "${what}", ${relative(copy.root, file)} is current, but a new Jest gives other verdicts.`,
      );
  };
  const undoAll = async (undos: (() => void)[]) => {
    undos.toReversed().forEach((undo) => undo());
    await look();
    assert.equal(jest.status.stuck, undefined);
    counts.rerun += await runOutdated();
  };
  const checkBatch = async (batch: Change[]): Promise<void> => {
    const [before, undos, clashing] = [results(), [] as (() => void)[], [] as Change[]];
    for (const change of batch) {
      try {
        undos.push(change[1]());
      } catch {
        // An earlier change of the batch has taken its file away.
        clashing.push(change);
      }
    }
    const wrong = disagreements(copy, before);
    await undoAll(undos);
    if (batch.length === 1) return report(batch[0][0], wrong);
    for (const change of wrong.length > 0 ? batch : clashing) await checkBatch([change]);
  };

  const harmless: Change[] = [];
  for (let nth = 1; nth <= CHANGES; nth++) {
    const change = randomChange(copy, pick);
    if (process.env.VERBOSE) console.error(change[0], counts);
    const all = results().length;
    const undo = change[1]();
    await look();
    const current = results().filter(isCurrent);
    counts.current += current.length;
    counts.outdated += all - current.length;
    if (current.length === all) harmless.push(change);
    else report(change[0], disagreements(copy, current));
    await undoAll([undo]);
    if (harmless.length >= (nth < CHANGES ? BATCH : 1)) await checkBatch(harmless.splice(0));
  }
  const row = table(
    'Changes',
    'Results outdated',
    'Results left current',
    'Of those, wrong',
    'Reruns after the undo',
  );
  row(CHANGES, counts.outdated, counts.current, counts.wrong, counts.rerun);
  if (counts.wrong > 0) process.exitCode = 1;
}

/** The installed packages stay those of the last commit, so the files that fail to load are counted. */
export async function history(path: string, jestFlags: string[]): Promise<void> {
  const git = (...args: string[]) => execFileSync('git', args, { cwd: path, encoding: 'utf8' }).trim();
  const [first, ...later] = git('rev-list', '--first-parent', '--reverse', `-${COMMITS + 1}`, 'HEAD').split(
    '\n',
  );
  const copy = new ProjectCopy(path, jestFlags);
  const gitFolder = git('rev-parse', '--absolute-git-dir');
  const checkOut = (commit: string) => {
    const env = { ...process.env, GIT_INDEX_FILE: join(copy.scratch, 'index') };
    const args = [`--git-dir=${gitFolder}`, `--work-tree=${copy.root}`, 'read-tree', '-u', '--reset', commit];
    assert.equal(spawnSync('git', args, { env, stdio: 'inherit' }).status, 0);
  };
  ['HEAD', first].forEach(checkOut);
  copy.commit();
  let watcher = await watching(copy);
  await watcher.runOutdated();
  const counts = { ran: 0, all: 0, broken: 0, restarts: 0 };
  for (const commit of later) {
    checkOut(commit);
    await watcher.look();
    if (watcher.jest.status.configChanged) {
      process.kill(watcher.jest.info.pid);
      counts.restarts++;
      watcher = await watching(copy);
    }
    const ran = await watcher.runOutdated();
    counts.ran += ran;
    counts.all += watcher.results().length;
    counts.broken += watcher.results().filter(({ error }) => error).length;
    if (process.env.VERBOSE) console.error(git('log', '-1', '--format=%h %s', commit), ran);
  }
  const row = table('Commits', 'Test files run', 'Of', 'Share', 'Failed to load', 'Restarts');
  row(
    later.length,
    counts.ran,
    counts.all,
    `${Math.round((100 * counts.ran) / counts.all)}%`,
    counts.broken,
    counts.restarts,
  );
}
