/**
 * Git and many editors replace a file by deleting it and writing it again. Jest hears of the deletion late, and would drop
 * the file from its haste map although it is back on disk. A run or a check in that moment would leave out a test file.
 * So a batch of changes that drops such a file is held back, and joins the next batch, which has the file again.
 */
import type { EventEmitter } from 'node:events';
import { isFile } from '../common/folders';
import { around } from '../common/patch';
import { spelledAsOnDisk } from '../protocol/paths';
import { guarded } from './guard';
import type { ChangeBatch, FileChange } from './haste-changes';

/** Jest sends no next batch if it cannot process the file, as with a `package.json` that is not valid. */
const HOLD_LIMIT_MS = 2000;

/** On a disk that ignores case, a file that was renamed to another case seems to be there under its old name too. */
const isOnDisk = (path: string) => isFile(path) && spelledAsOnDisk(path) === path;

/** `report` tells Jest of a change. */
export function holdBackLateDeletions(hasteMap: EventEmitter, report: (change: FileChange) => void): void {
  let held: FileChange[] = [];
  let timer: NodeJS.Timeout | undefined;
  /** Each file is reported only once in a hold, because Jest drops a file again if it cannot read it. */
  const reported = new Set<string>();

  const reportReturnedFiles = ({ eventsQueue, hasteFS }: ChangeBatch): boolean => {
    const countBefore = reported.size;
    for (const { filePath } of eventsQueue) {
      if (hasteFS.exists(filePath) || reported.has(filePath) || !isOnDisk(filePath)) continue;
      reported.add(filePath);
      report({ type: 'add', filePath });
    }
    return reported.size > countBefore;
  };

  around(hasteMap, 'emit', (proceed, [event, payload]) => {
    if (event !== 'change') return proceed();
    const batch = payload as ChangeBatch;
    batch.eventsQueue = [...held, ...batch.eventsQueue];
    clearTimeout(timer);
    const release = () => {
      held = [];
      reported.clear();
      return proceed();
    };
    if (!guarded(() => reportReturnedFiles(batch))) return release();
    held = batch.eventsQueue;
    timer = setTimeout(release, HOLD_LIMIT_MS).unref();
    return true;
  });
}
