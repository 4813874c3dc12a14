import {
  commands,
  Disposable,
  TabInputTextDiff,
  Uri,
  window,
  workspace,
  type Tab,
  type TestItem,
} from 'vscode';
import type { Failure } from '../../protocol/messages';
import { fullName } from '../../protocol/selection';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import { remark } from '../log';
import { requestFor } from '../runs/runs';
import { command } from '../ui/command';
import { counted } from '../ui/text';
import { failingSnapshots } from './snapshot-files';
import { changeSnapshots, saveEdits, unsavedDocuments } from './update';

const SCHEME = 'jest-tether-review';

interface Step {
  folder: Folder;
  item: TestItem;
  /** What the diff shows, once it is open. */
  stored?: string;
  received?: string;
}

/** Steps through the failing snapshots as diffs. Jest updates a whole test at a time, so a step is a test. */
export class SnapshotReview {
  #steps: Step[] = [];
  #position = 0;
  #accepted = 0;
  #busy = false;
  /** Makes each diff a new document, since VS Code keeps the text of those that it has seen. */
  #shownCount = 0;
  readonly #disposable: Disposable;

  constructor(private readonly folders: Folders) {
    this.#disposable = Disposable.from(
      workspace.registerTextDocumentContentProvider(SCHEME, {
        provideTextDocumentContent: ({ query }) =>
          this.#steps[this.#position]?.[query as 'stored' | 'received'] ?? '',
      }),
      command('reviewSnapshots', () => this.#alone(() => this.#start())),
      command('acceptSnapshot', () => this.#alone(() => this.#accept())),
      command('skipSnapshot', () => this.#alone(() => this.#show(this.#position + 1))),
    );
  }

  dispose(): void {
    this.#disposable.dispose();
  }

  /** A double click must not accept a snapshot that nobody has seen. */
  async #alone(action: () => Promise<void>): Promise<void> {
    if (this.#busy) return;
    this.#setBusy(true);
    await action().finally(() => this.#setBusy(false));
  }

  #setBusy(busy: boolean): void {
    this.#busy = busy;
    void commands.executeCommand('setContext', 'jestTether.reviewIsBusy', busy);
  }

  async #start(): Promise<void> {
    this.#steps = this.folders.all.flatMap((folder) =>
      failingSnapshots(folder).map(({ item }) => ({ folder, item })),
    );
    this.#accepted = 0;
    if (this.#steps.length === 0) return remark('No snapshot is failing.');
    await this.#show(0);
  }

  async #accept(): Promise<void> {
    const step = this.#steps[this.#position];
    if (!step) return this.#show(this.#position);
    const { folder, item } = step;
    const unsaved = unsavedDocuments(folder, [item]);
    // An update stores what the test gives then, which after an edit need not be what the diff shows.
    if (unsaved.length > 0 || resultOf(step)?.outdated) {
      if (!(await saveEdits(unsaved)) || !(await folder.runs.run(requestFor([item])))) return;
    }
    if (textOf(failuresOf(step).failures, 'actual') !== step.received) {
      remark('That test has run again, with another result.');
      return this.#show(this.#position);
    }
    if (!(await changeSnapshots(folder, [item], 'update'))) return;
    this.#accepted++;
    await this.#show(this.#position + 1);
  }

  async #show(position: number): Promise<void> {
    const path = `/${++this.#shownCount}/snapshot`;
    const step = this.#steps[(this.#position = position)];
    if (step) {
      const { name, failures } = failuresOf(step);
      if (failures.length === 0) return this.#show(position + 1);
      step.stored = textOf(failures, 'expected');
      step.received = textOf(failures, 'actual');
      const [left, right] = ['stored', 'received'].map((query) => Uri.from({ scheme: SCHEME, path, query }));
      const title = `Snapshot ${position + 1} of ${this.#steps.length}: ${name}`;
      await commands.executeCommand('vscode.diff', left, right, title, { preview: false });
    } else {
      remark(`Accepted the snapshots of ${counted(this.#accepted, 'test')}.`);
    }
    const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
    await window.tabGroups.close(tabs.filter((tab) => isEarlierStep(tab, path)));
  }
}

const isEarlierStep = ({ input }: Tab, path: string): boolean =>
  input instanceof TabInputTextDiff && input.modified.scheme === SCHEME && input.modified.path !== path;

const resultOf = ({ folder, item }: Step) =>
  folder.tree.placeOf(item)?.view?.entries.get(item.id)?.node.result;

function failuresOf(step: Step): { name: string; failures: Failure[] } {
  const result = resultOf(step);
  return {
    name: fullName(result?.titles ?? []),
    failures: result?.errors?.filter(({ snapshot }) => snapshot) ?? [],
  };
}

function textOf(failures: Failure[], side: 'expected' | 'actual'): string {
  const entries = failures.map((failure) => {
    const heading = failure.snapshot?.key ?? 'inline snapshot';
    return `// ${heading}\n${failure[side] ?? (side === 'actual' ? failure.message : '')}\n`;
  });
  return entries.join('\n');
}
