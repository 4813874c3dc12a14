/**
 * Collects the inputs of a run that started a process or a thread. Such a run may have used anything, so its inputs are
 * every file of the project, the files that record what is installed, and git's state.
 */
import { spawnSync } from 'node:child_process';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { ancestorsOf, textOf } from '../../../../common/folders';
import { INSTALL_RECORDS } from '../../../../common/jest-files';
import { isWithin } from '../../../../protocol/paths';
import { unobserved } from '../../observer/file-system';
import { digestOf, entriesIn, nameOfEntry, UNKNOWN, withoutNames } from '../../observer/fingerprints';
import type { Places } from '../../observer/uses';
import type { FileInput, Scope } from '../../shared/inputs';
import type { Disk } from './disk';

/**
 * Files beyond this number are compared by their stamps instead of their content, so that a huge checkout is not read.
 */
const MOST_HASHED = 20_000;
const VERSION_CONTROL = ['.git', '.hg', '.sl'];

export class ProjectTree {
  #last?: { scope: Scope; key: string; time: number };
  #git?: { stamps: string; fingerprint: string };

  /** `outputs` are the folders that Jest itself writes. */
  constructor(
    private readonly disk: Disk,
    private readonly places: Places,
    private readonly outputs: string[],
  ) {}

  /** Returns the inputs for a run that began at `time` and wrote `ownPaths` itself. */
  asOf(time: number, ownPaths: string[]): Scope {
    const { root } = this.places;
    const outputPaths = new Set([...this.outputs, ...ownPaths.filter((path) => isWithin(root, path))]);
    const key = [this.disk.version, ...outputPaths].join('\0');
    if (this.#last?.key === key && this.#last.time <= time) return this.#last.scope;
    const inputs: FileInput[] = [];
    let hasHeld = true;
    const add = (aspect: 'content' | 'stamp' | 'listing', name: string, except?: string[]) => {
      const fingerprint = withoutNames(this.disk.asOf(time, aspect, name), except);
      hasHeld &&= this.disk.hasHeldSince(time, aspect, name);
      inputs.push({ kind: 'file', aspect, name, fingerprint, except, isOnlyOnDisk: true });
      return fingerprint;
    };
    const installs = new Set(ancestorsOf(root).map((folder) => join(folder, 'node_modules')));
    const folders = [root];
    for (const folder of folders) {
      const except = [...outputPaths].flatMap((path) => (dirname(path) === folder ? basename(path) : []));
      const listing = add('listing', folder, except.length > 0 ? except : undefined);
      for (const entry of entriesIn(
        listing === UNKNOWN ? this.disk.fingerprint('listing', folder) : listing,
      )) {
        const [name, path] = [nameOfEntry(entry), join(folder, nameOfEntry(entry))];
        if (outputPaths.has(path) || VERSION_CONTROL.includes(name)) continue;
        if (name === 'node_modules') installs.add(path);
        else if (entry.endsWith('/') && !entry.endsWith('@/')) folders.push(path);
        else add(inputs.length < MOST_HASHED ? 'content' : 'stamp', path);
      }
    }
    for (const folder of installs) for (const name of INSTALL_RECORDS) add('content', folder + sep + name);
    const [head = '', log = ''] = this.#gitFiles();
    if (head) {
      const isSameCommit = [head, log].every((path) => this.disk.hasHeldSince(time, 'stamp', path));
      const fingerprint = isSameCommit ? this.gitState() : UNKNOWN;
      inputs.push({ kind: 'file', aspect: 'git', name: join(root, '.git'), fingerprint });
      hasHeld &&= isSameCommit;
    }
    const scope: Scope = { inputs, holds: 'tree' };
    this.#last = hasHeld ? { scope, key, time } : undefined;
    return scope;
  }

  /**
   * Returns a fingerprint of the commit and the index. Git rewrites its index file at every `git status`, so git is
   * asked what the index holds.
   */
  gitState(): string {
    const stamps = this.#gitFiles()
      .map((path) => this.disk.fingerprint('stamp', path))
      .join();
    if (this.#git?.stamps === stamps) return this.#git.fingerprint;
    const runGit = (...args: string[]) =>
      unobserved(
        () =>
          spawnSync('git', args, { cwd: this.places.root, maxBuffer: Infinity, windowsHide: true }).stdout ??
          '',
      );
    const answers = [
      runGit('rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD'),
      runGit('ls-files', '--stage'),
    ];
    return (this.#git = { stamps, fingerprint: answers.map(digestOf).join() }).fingerprint;
  }

  /**
   * Returns the files that git rewrites when the commit or the index changes. In a worktree, `.git` is a file that
   * names their folder.
   */
  #gitFiles(): string[] {
    const entry = join(this.places.root, '.git');
    const kind = this.disk.fingerprint('existence', entry);
    if (!kind) return [];
    const folder =
      kind === 'file'
        ? resolve(
            this.places.root,
            textOf(entry)
              .replace(/^gitdir:/, '')
              .trim(),
          )
        : entry;
    return ['HEAD', join('logs', 'HEAD'), 'index'].map((name) => join(folder, name));
  }
}
