import {
  commands,
  Disposable,
  type Tab,
  TabInputTextDiff,
  Uri,
  window,
  workspace as vscodeWorkspace,
} from 'vscode';
import { SnapshotReview, type SnapshotDiff } from '../../workspace/snapshots/review';
import type { Workspace } from '../../workspace/workspace';
import { command, logError, remark } from '../messages';

const SCHEME = 'jest-tether-review';

const reviewPathOf = (tab?: Tab): string | undefined =>
  tab?.input instanceof TabInputTextDiff && tab.input.modified.scheme === SCHEME
    ? tab.input.modified.path
    : undefined;

/** Shows each step of a SnapshotReview in a diff editor. */
export function registerReview(workspace: Workspace): Disposable {
  let review: SnapshotReview | undefined;
  let shown: SnapshotDiff | undefined;
  let isBusy = false;
  /** This count gives each diff a new URI, because VS Code caches the text of a document that it has seen. */
  let diffCount = 0;

  async function show(diff: SnapshotDiff | undefined): Promise<void> {
    if (diff && diff === shown) return;
    shown = diff;
    const path = `/${++diffCount}/snapshot`;
    const [left, right] = ['stored', 'received'].map((query) => Uri.from({ scheme: SCHEME, path, query }));
    if (diff) await commands.executeCommand('vscode.diff', left, right, diff.title, { preview: false });
    const earlierTabs = window.tabGroups.all
      .flatMap(({ tabs }) => tabs)
      .filter((tab) => (reviewPathOf(tab) ?? path) !== path);
    await window.tabGroups.close(earlierTabs);
  }

  function setBusy(busy: boolean): void {
    isBusy = busy;
    void commands.executeCommand('setContext', 'jestTether.reviewIsBusy', busy);
  }

  /**
   * Wraps an action so that only one runs at a time. Otherwise a double click could accept a snapshot that the user has
   * not seen.
   */
  const step = (action: () => unknown) => async (): Promise<void> => {
    if (isBusy) return;
    setBusy(true);
    try {
      await action();
      await show(review?.diff);
    } finally {
      setBusy(false);
    }
    // The results may have changed while the action kept `leaveSettled` from running.
    if (review?.isSettled) await leaveSettled();
  };

  /**
   * Leaves a diff that needs no decision any more. The review moves on to the next diff if the user is looking at this
   * one, and ends otherwise.
   */
  const leaveSettled = step(() => {
    if (reviewPathOf(window.tabGroups.activeTabGroup.activeTab)) review?.skip();
    else review = undefined;
  });
  workspace.on('change', () => void (review?.isSettled && leaveSettled().catch(logError)));

  return Disposable.from(
    vscodeWorkspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: ({ query }) => shown?.[query as 'stored' | 'received'] ?? '',
    }),
    command(
      'reviewSnapshots',
      step(() => (review = new SnapshotReview(workspace.folders, remark))),
    ),
    command(
      'acceptSnapshot',
      step(() => review?.accept()),
    ),
    command(
      'skipSnapshot',
      step(() => review?.skip()),
    ),
  );
}
