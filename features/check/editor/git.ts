/** Asks git for the base of a change, and for the files that differ from it. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { isInNodeModules, statsOf } from '../../../common/folders';
import { realPath, rebase } from '../../../protocol/paths';

/** A larger file is not source code, so its earlier content is not fetched. */
const MOST_FETCHED_BYTES = 2 ** 20;
const UNSHALLOW =
  'Fetch its history with `git fetch --unshallow`, or with `fetch-depth: 0` under GitHub Actions.';

export interface FileChange {
  file: string;
  /** The file's content on the base. It is null if the base lacks the file, and absent if it was not fetched. */
  before?: Buffer | null;
  /** For a file that was renamed, its earlier content under its earlier name. */
  beforeRename?: Buffer;
}

export interface Change {
  /** Absent if there is no base. */
  files?: FileChange[];
  /** Why there is no base, or why the base may not be the one that the user means. */
  problem?: string;
}

/** Resolves to the output, or to undefined if git fails or is not installed. */
const runGit = (cwd: string, args: string[], input = ''): Promise<Buffer | undefined> =>
  new Promise((resolve) => {
    // Without this variable, `git diff` rewrites the index, which could make a commit in another terminal fail.
    const env = { ...process.env, GIT_OPTIONAL_LOCKS: '0' };
    execFile(
      'git',
      args,
      { cwd, env, encoding: 'buffer', maxBuffer: Infinity, windowsHide: true },
      (error, output) => resolve(error ? undefined : output),
    )
      .stdin?.on('error', () => {})
      .end(input);
  });

const ask = async (cwd: string, ...args: string[]): Promise<string | undefined> =>
  (await runGit(cwd, args))?.toString().replace(/\n$/, '');

/** The change is what differs on disk from the commit at which HEAD left `since`, or else the default branch. */
export async function changeSince(folder: string, since?: string): Promise<Change> {
  const [top, shallow] =
    (await ask(folder, 'rev-parse', '--show-toplevel', '--is-shallow-repository'))?.split('\n') ?? [];
  if (!top)
    return {
      problem: `${folder} is not in a git repository, or git is not installed. Changed lines need git.`,
    };
  const { base, problem } = await (since === undefined ? defaultBase : namedBase)(
    top,
    shallow === 'true',
    since ?? '',
  );
  const files = base ? await filesSince(realPath(top), base) : undefined;
  return {
    files,
    problem: base && !files ? 'git cannot list the changed files. `git status` may say why.' : problem,
  };
}

/** git gives real paths, but the folder may have been opened through a link. */
export function spelledAsInEditor({ files, problem }: Change, root: string): Change {
  const realRoot = realPath(root);
  return {
    files: files?.map((each) => ({ ...each, file: rebase(each.file, realRoot, root) ?? each.file })),
    problem,
  };
}

type Base = { base?: string; problem?: string };

const commitOf = (top: string, name: string) =>
  ask(top, 'rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`);

async function namedBase(top: string, isShallow: boolean, since: string): Promise<Base> {
  const commit = await commitOf(top, since);
  const base = commit && (await ask(top, 'merge-base', commit, 'HEAD'));
  if (base) return { base };
  const cause = commit ? `HEAD and "${since}" have no commit in common.` : `git knows no commit "${since}".`;
  return {
    problem: `${cause} ${isShallow ? `This is a shallow clone. ${UNSHALLOW}` : 'Give --since a branch, a tag or a commit of this repository.'}`,
  };
}

async function defaultBase(top: string, isShallow: boolean): Promise<Base> {
  const [head, branch] = await Promise.all([commitOf(top, 'HEAD'), defaultBranch(top)]);
  if (!head)
    return {
      problem: 'The git repository has no commit to compare with yet. Commit once to see untested lines.',
    };
  const base = (branch && (await ask(top, 'merge-base', branch, head))) || head;
  if (!isShallow || base !== head) return { base };
  return {
    base,
    problem: `This is a shallow clone, so only uncommitted lines count as changed. ${UNSHALLOW}`,
  };
}

/** In a pull request under GitHub Actions, the branch that it is for counts as the default one. */
async function defaultBranch(top: string): Promise<string | undefined> {
  const names = [process.env.GITHUB_BASE_REF || [], 'HEAD', 'main', 'master'].flat();
  const local = ['main', 'master', (await ask(top, 'config', 'init.defaultBranch')) || []].flat();
  const refs = [
    ...names.map((name) => `refs/remotes/origin/${name}`),
    ...local.map((name) => `refs/heads/${name}`),
  ];
  const existing = (await ask(top, 'for-each-ref', '--format=%(refname)', ...refs))?.split('\n') ?? [];
  return refs.find((ref) => existing.includes(ref));
}

async function filesSince(top: string, base: string): Promise<FileChange[] | undefined> {
  const [diff, untracked] = await Promise.all([
    ask(top, 'diff', '--raw', '-z', '--no-abbrev', '--find-renames', '--no-relative', base, '--'),
    ask(top, 'ls-files', '-z', '--others', '--exclude-standard', '--exclude=node_modules'),
  ]);
  if (diff === undefined || untracked === undefined) return undefined;
  // Each row has the two modes, the two object ids, the kind of change, and one path, or two for a rename.
  const rows = [...diff.matchAll(/:(\d+) \d+ (\w+) \w+ (?:R\d*\0([^\0]+)|\w+)\0([^\0]+)\0/g)]
    .map(([, mode = '', id = '', from, name = '']) => ({ mode, id, from, file: join(top, name) }))
    .filter(({ file }) => !isInNodeModules(file));
  const fetched = rows.filter(
    ({ mode, file }) => mode.startsWith('100') && (statsOf(file)?.size ?? Infinity) <= MOST_FETCHED_BYTES,
  );
  const contents = await contentsOf(
    top,
    fetched.map(({ id }) => id),
  );
  const tracked = rows.flatMap(({ mode, id, from, file }): FileChange[] =>
    from
      ? [{ file: join(top, from) }, { file, before: null, beforeRename: contents.get(id) }]
      : [{ file, before: Number(mode) === 0 ? null : contents.get(id) }],
  );
  const known = new Set(tracked.map(({ file }) => file));
  const added = untracked.split('\0').filter((name) => name && !known.has(join(top, name)));
  return [...tracked, ...added.map((name) => ({ file: join(top, name), before: null }))];
}

async function contentsOf(top: string, ids: string[]): Promise<Map<string, Buffer>> {
  const contents = new Map<string, Buffer>();
  const output =
    ids.length > 0 ? await runGit(top, ['cat-file', '--batch'], `${ids.join('\n')}\n`) : undefined;
  for (let at = 0; output && at < output.length;) {
    const start = output.indexOf('\n', at) + 1 || output.length;
    const [id = '', , size] = output.toString('utf8', at, start).split(' ');
    // An object that git does not have comes without a size and without content.
    if (size) contents.set(id, output.subarray(start, start + Number(size)));
    at = size ? start + Number(size) + 1 : start;
  }
  return contents;
}
