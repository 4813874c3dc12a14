/** What Jest's haste map sends when files change. */
import type { TestContext } from '@jest/test-result';

export interface HasteState {
  hasteFS: TestContext['hasteFS'];
  moduleMap: TestContext['moduleMap'];
}

export interface FileChange {
  filePath: string;
  type: 'add' | 'change' | 'delete';
}

/** The changes that Jest has collected since its last batch, and its file map after them. */
export interface ChangeBatch extends HasteState {
  eventsQueue: FileChange[];
}
