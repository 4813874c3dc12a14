import { existsSync } from 'node:fs';
import { Range, Uri, window, workspace, type Disposable, type TestItem, type TextDocument } from 'vscode';
import { fullName } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import { chosenItems, testsBelow } from '../ui/chosen-items';
import { command } from '../ui/command';
import { snapshotFileOf } from './snapshot-files';

export function registerViewSnapshot(folders: Folders): Disposable {
  return command('viewSnapshot', async (...args) => {
    for (const { folder, items } of chosenItems(folders, args)) {
      for (const item of items) {
        const found = (await storedEntry(folder, item)) ?? (await inlineEntry(item));
        if (!found) continue;
        const position = found.document.positionAt(found.offset);
        return window.showTextDocument(found.document, { selection: new Range(position, position) });
      }
    }
    throw new TetherError('No stored snapshot was found. Choose a test or a file that has run and has one.');
  });
}

interface Found {
  document: TextDocument;
  offset: number;
}

async function storedEntry(folder: Folder, item: TestItem): Promise<Found | undefined> {
  const { view, nodeId } = folder.tree.placeOf(item) ?? {};
  const file = view && snapshotFileOf(folder, view.ref);
  if (!file || !existsSync(file)) return undefined;
  const document = await workspace.openTextDocument(Uri.file(file));
  if (nodeId === undefined) return { document, offset: 0 };

  const entries = [...document.getText().matchAll(/^exports\[`((?:[^`\\]|\\.)*)`\] = /gms)].map((match) => ({
    key: oneLine((match[1] ?? '').replace(/\\([`\\$])/g, '$1')),
    offset: match.index,
  }));
  for (const { node } of testsBelow(folder, [item])) {
    const titles = node.test?.titles ?? node.selectors[0]?.titles?.map((title) => [title].flat().join(''));
    const name = oneLine(fullName(titles ?? []));
    const failing = node.result?.errors?.find(({ snapshot }) => snapshot?.key)?.snapshot?.key;
    // A key is the test's name, perhaps a hint, and a count.
    const entry =
      entries.find(({ key }) => failing !== undefined && key === oneLine(failing)) ??
      entries.find(({ key }) => key.startsWith(name) && /^(: .*)? \d+$/.test(key.slice(name.length)));
    if (entry) return { document, offset: entry.offset };
  }
  return undefined;
}

/** Jest 30 writes a line break in a key as `\n`, and older versions as it is. */
const oneLine = (key: string): string => key.replace(/\r\n?|\n|\\r\\n|\\[rn]/g, '\\n');

async function inlineEntry({ uri, range }: TestItem): Promise<Found | undefined> {
  if (!uri || !range) return undefined;
  const document = await workspace.openTextDocument(uri);
  const index = document.getText(range).search(/\bto\w+InlineSnapshot\b/);
  return index < 0 ? undefined : { document, offset: document.offsetAt(range.start) + index };
}
