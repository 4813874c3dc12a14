/**
 * Without Watchman, Jest's watcher misses a folder that is moved, and files that arrive together with their folders.
 * Jest would go on listing old test files, and would never run new ones. So this file walks each project's roots,
 * compares them with Jest's haste map, and tells Jest of the differences.
 */
import { once } from 'node:events';
import { extname, join } from 'node:path';
import type { FileChange, HasteState } from '../../../../session/haste-changes';
import type { WatchedFiles, WatchedProject } from '../../../../session/watched-files';
import { entriesIn, stateOf } from '../../observer/fingerprints';
import type { Disk } from './disk';

const NEVER_CRAWLED = ['node_modules/', '.git/', '.hg/', '.sl/'];
/** How long to wait for Jest's event. Jest may have its own reasons to ignore a file, and then it sends no event. */
const EVENT_LIMIT_MS = 2000;

export class MissedFiles {
  /** The changes that Jest ignores on purpose, or has been told of and has not taken in. */
  #settled?: Set<string>;
  /** The two sides that the last walk has compared. */
  #walked?: { diskVersion: number; haste: HasteState };

  /** `onFolder` is called with each folder that is walked. */
  constructor(
    private readonly project: WatchedProject,
    private readonly watchedFiles: WatchedFiles,
    private readonly disk: Disk,
    private readonly onFolder: (folder: string) => void,
  ) {}

  /** Call after the disk has been refreshed. Resolves when Jest has taken in what it was told. */
  async report(): Promise<void> {
    const missed = this.#find();
    if (missed.length === 0) return;
    const isKnown = ({ filePath, type }: FileChange) =>
      this.project.haste?.hasteFS.exists(filePath) === (type === 'add');
    const signal = AbortSignal.timeout(EVENT_LIMIT_MS);
    for (const change of missed) this.watchedFiles.report(this.project, change);
    while (!missed.every(isKnown) && !signal.aborted)
      await once(this.watchedFiles, 'change', { signal }).catch(() => {});
    // A change that Jest has taken in may be undone and made again before the next walk.
    for (const { type, filePath } of missed.filter(isKnown)) this.#settled?.delete(`${type} ${filePath}`);
  }

  #find(): FileChange[] {
    const { haste, config } = this.project;
    if (!haste || (this.#walked?.diskVersion === this.disk.version && this.#walked.haste === haste))
      return [];
    this.#walked = { diskVersion: this.disk.version, haste };
    const startedAt = Date.now() - process.uptime() * 1000;
    const extensions = new Set([...config.moduleFileExtensions, 'snap'].map((ending) => `.${ending}`));
    const ignored = [...config.modulePathIgnorePatterns, ...config.watchPathIgnorePatterns].map(
      (each) => new RegExp(each),
    );
    const isIgnored = (path: string) => ignored.some((pattern) => pattern.test(path));
    const [settled, changes] = [new Set<string>(), [] as FileChange[]];
    const onDisk = new Set<string>();
    const folders = new Set(config.roots);
    for (const folder of folders) {
      const listing = this.disk.fingerprint('listing', folder);
      this.onFolder(folder);
      for (const entry of entriesIn(listing)) {
        if (entry.endsWith('/')) {
          const subfolder = join(folder, entry.slice(0, -1));
          const isCrawled =
            !entry.endsWith('@/') && !NEVER_CRAWLED.includes(entry) && subfolder !== config.cacheDirectory;
          if (isCrawled && !isIgnored(join(folder, entry))) folders.add(subfolder);
        } else if (extensions.has(extname(entry))) {
          const filePath = join(folder, entry);
          onDisk.add(filePath);
          if (haste.hasteFS.exists(filePath) || isIgnored(filePath)) continue;
          settled.add(`add ${filePath}`);
          // Jest's own crawl has already seen the files that were there when Jest started.
          const isOld =
            this.#settled?.has(`add ${filePath}`) ?? this.disk.hasHeldSince(startedAt, 'listing', folder);
          if (!isOld) changes.push({ type: 'add', filePath });
        }
      }
    }
    for (const filePath of haste.hasteFS.getAllFiles()) {
      if (onDisk.has(filePath) || stateOf(filePath).kind) continue;
      settled.add(`delete ${filePath}`);
      if (!this.#settled?.has(`delete ${filePath}`)) changes.push({ type: 'delete', filePath });
    }
    this.#settled = settled;
    return changes;
  }
}
