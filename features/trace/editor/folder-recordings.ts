import type { JestProcess } from '../../../client/jest-process';
import type { WatcherPool } from '../../../project/launch/watcher-pool';
import { longestLiveTimeoutMs } from '../../../project/settings/setup-settings';
import type { FileRef } from '../../../protocol/messages';
import { isSamePath } from '../../../protocol/paths';
import { TetherError } from '../../../protocol/tether-error';
import { Selection } from '../../../workspace/runs/selection';
import type { Services } from '../../../workspace/services';
import type { Target } from '../../../workspace/tree/targets';
import type { TestTree } from '../../../workspace/tree/test-tree';
import type { Watchers } from '../../../workspace/watchers/watchers';
import { changeSince, spelledAsInEditor } from '../../check/editor/git';
import type { UnsavedDocuments } from '../../unsaved/editor/unsaved-documents';
import { explainTest } from './explain';
import { explanationText } from './explanation-text';
import { type RecordedTest, type RecordRequest, recordTest } from './recorded-test';

type Collaborators = Services<'scope'> & {
  tree: TestTree;
  watchers: Watchers;
  unsaved: UnsavedDocuments;
  pool: WatcherPool;
};

/** Records a test of one workspace folder, on the text that the editor has. A group or a file stands for its first failing test. */
export class FolderRecordings {
  constructor(private readonly parts: Collaborators) {}

  record(target: Target, signal: AbortSignal): Promise<RecordedTest> {
    return this.#withRequest(target, signal, (jest, request) => recordTest(jest, request, signal));
  }

  /** Resolves to the text that `jest-tether explain` would print. */
  async explain(target: Target): Promise<string> {
    const { root } = this.parts.scope;
    const change = changeSince(root).then((found) => spelledAsInEditor(found, root));
    const explanation = await this.#withRequest(target, new AbortController().signal, (jest, request) =>
      explainTest(jest, request, change),
    );
    return [explanationText(explanation, root), ...explanation.warnings].join('\n\n');
  }

  async #withRequest<Outcome>(
    target: Target,
    signal: AbortSignal,
    use: (jest: JestProcess, request: RecordRequest) => Promise<Outcome>,
  ): Promise<Outcome> {
    const { pool, tree, watchers, unsaved } = this.parts;
    const selection = new Selection(tree, { include: [target] });
    let outcome: Promise<Outcome> | undefined;
    const useFirst = async (jest: JestProcess, refs: FileRef[]) => {
      const [picked] = await selection.pick(refs.filter(({ file }) => isSamePath(file, target.path)));
      if (!picked) return;
      const { documents } = await unsaved.runnableIn(jest);
      const timeoutMs = longestLiveTimeoutMs(pool.watchers.map(({ setup }) => setup.settings));
      const { file, project, include } = picked;
      await (outcome ??= use(jest, { file, project, include, documents, timeoutMs }));
    };
    await watchers.forFiles([target.path], signal, useFirst);
    if (outcome) return outcome;
    throw new TetherError('Only one test can be recorded at a time. Choose a test, a group or a test file.');
  }
}
