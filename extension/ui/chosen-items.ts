import { window, type TestItem } from 'vscode';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import type { Entry, FileView } from '../tree/file-view';

export interface Chosen {
  folder: Folder;
  items: TestItem[];
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/**
 * The items that a command is meant for. The tree and the gutter pass items, a failure message passes its test, and
 * the palette passes nothing, which means the test at the cursor.
 */
export function chosenItems(folders: Folders, args: unknown[]): Chosen[] {
  const given = args.filter(isObject).map((arg) => ('test' in arg ? arg.test : arg) as TestItem | undefined);
  const items = args.length > 0 ? given : itemsAtCursor(folders);
  const chosen = folders.all.flatMap((folder) => {
    const own = items.filter((item): item is TestItem => !!item && !!folder.tree.placeOf(item));
    return own.length > 0 ? [{ folder, items: own }] : [];
  });
  if (chosen.length > 0) return chosen;
  throw new TetherError(
    'No test is chosen. Put the cursor in a test, or use the menu of a test, file or folder.',
  );
}

/** The innermost item in each project. For a table that is the table, whose rows share its lines. */
function itemsAtCursor(folders: Folders): TestItem[] {
  const editor = window.activeTextEditor;
  if (!editor) return [];
  const { fsPath } = editor.document.uri;
  const { line } = editor.selection.active;
  return (folders.holding(fsPath)?.tree.viewsOf(fsPath) ?? []).map((view) => {
    let innermost = view.item;
    for (const { item } of view.entries.values()) {
      const { range } = item;
      if (range && range.start.line <= line && line <= range.end.line && !innermost.range?.isEqual(range)) {
        innermost = item;
      }
    }
    return innermost;
  });
}

/** Whether `item` is one of `items` or lies below one. */
export const isBelow = (item: TestItem | undefined, items: TestItem[]): boolean =>
  item !== undefined && (items.includes(item) || isBelow(item.parent, items));

/** The tests that have items, at or below the given ones. With none given, all in the folder. */
export function testsBelow(folder: Folder, items?: TestItem[]): (Entry & { view: FileView })[] {
  return folder.tree.views.flatMap((view) =>
    [...view.entries.values()]
      .filter(({ node, item }) => node.children.length === 0 && (!items || isBelow(item, items)))
      .map((entry) => ({ ...entry, view })),
  );
}
