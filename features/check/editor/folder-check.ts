import type { JestProcess } from '../../../client/jest-process';
import type { FileRef, Reply } from '../../../protocol/messages';
import { inEditor } from '../../../workspace/runs/causes';
import { Run } from '../../../workspace/runs/run';
import type { Runs } from '../../../workspace/runs/runs';
import type { Services } from '../../../workspace/services';
import type { Watchers } from '../../../workspace/watchers/watchers';
import { changeSince, spelledAsInEditor } from './git';
import { changesForJest, type CheckOutcome, outcomeOf } from './outcome';

/** Does for one workspace folder what `jest-tether check` does in a shell. */
export class FolderCheck {
  constructor(private readonly parts: Services<'scope'> & { runs: Runs; watchers: Watchers }) {}

  /** Resolves to undefined if the check was stopped, or could not be done. The user has been told why then. */
  async run(): Promise<(CheckOutcome & { runFailures: string[] }) | undefined> {
    const { scope, runs, watchers } = this.parts;
    const pendingChange = changeSince(scope.root).then((change) => spelledAsInEditor(change, scope.root));
    const replies: Reply[] = [];
    const wasCarriedOut = await runs.perform(new Run(inEditor('Check'), 'Check', {}), (send, { signal }) => {
      const check = async (jest: JestProcess, files: FileRef[]) => {
        const reply = await send(jest, {
          type: 'check',
          files,
          changes: changesForJest(await pendingChange),
        });
        if (reply) replies.push(reply);
      };
      return watchers.forCheck(signal, check);
    });
    if (!wasCarriedOut) return undefined;
    return {
      ...outcomeOf(replies, await pendingChange, scope.root),
      runFailures: replies.flatMap(({ failure }) => failure ?? []),
    };
  }
}
