import type { TetherClient } from '../client/tether-client';
import type { Documents } from './documents';
import type { FolderEditor } from './editor';
import type { FolderScope } from './folder-scope';
import type { WorkQueue } from './work-queue';

interface All extends FolderEditor {
  scope: FolderScope;
  client: TetherClient;
  model: TetherClient['model'];
  documents: Documents;
  queue: WorkQueue;
  /** Resolves once the Jests that were running already have connected. */
  ready: Promise<void>;
  /** Tells the editor that the status may have changed. */
  onChange: () => void;
}

/** The named ones of a folder's basic services, none of which calls back into the class that uses it. */
export type Services<Name extends keyof All> = Pick<All, Name>;
