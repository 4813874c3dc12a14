import type { TestItem } from 'vscode';
import type { FileRef, TestRef } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import type { Folder } from '../folder';
import type { FileView } from '../tree/file-view';

/** The item of each test. A file that has not been unfolded stands for its tests. */
export function itemsOf({ tree }: Folder, tests: (FileRef & TestRef)[]): (TestItem | undefined)[] {
  const indexes = new Map<FileView, Map<string, TestItem>>();
  return tests.map((test) => {
    const view = tree.viewOf(test);
    if (!view) return undefined;
    if (!indexes.has(view)) {
      const entries = [...view.entries.values()];
      indexes.set(
        view,
        new Map(entries.flatMap(({ node, item }) => (node.test ? [[testKey(node.test), item]] : []))),
      );
    }
    return indexes.get(view)?.get(testKey(test)) ?? view.item;
  });
}
