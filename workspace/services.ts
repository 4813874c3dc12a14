import type { TetherClient } from '../client/tether-client';
import type { Documents } from './documents';
import type { FolderEditor } from './editor';
import type { FolderScope } from './folder-scope';
import type { WorkQueue } from './work-queue';

interface AllServices extends FolderEditor {
  scope: FolderScope;
  client: TetherClient;
  model: TetherClient['model'];
  documents: Documents;
  queue: WorkQueue;
  /** Resolves once the Jest processes that were already running have connected. */
  ready: Promise<void>;
  /** Tells the editor that the status may have changed. */
  onChange: () => void;
}

/** Picks by name the basic services of a folder that a class needs. No service calls back into the class that uses it. */
export type Services<Name extends keyof AllServices> = Pick<AllServices, Name>;
