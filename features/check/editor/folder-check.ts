import { inEditor } from '../../../workspace/runs/causes';
import { Run } from '../../../workspace/runs/run';
import type { Runs } from '../../../workspace/runs/runs';
import type { Services } from '../../../workspace/services';
import type { Watchers } from '../../../workspace/watchers/watchers';
import { changeSince, spelledAsInEditor } from './git';
import { changesForJest, type CheckOutcome, outcomeOf } from './outcome';
import { type Answers, sendCheck } from './send-check';

/** Does for one workspace folder what `jest-tether check` does in a shell. */
export class FolderCheck {
  constructor(private readonly parts: Services<'scope'> & { runs: Runs; watchers: Watchers }) {}

  /** Resolves to undefined if the check was stopped, or could not be done. The user has been told why then. */
  async run(): Promise<(CheckOutcome & { runFailures: string[] }) | undefined> {
    const { scope, runs, watchers } = this.parts;
    const pendingChange = changeSince(scope.root).then((change) => spelledAsInEditor(change, scope.root));
    const options = pendingChange.then((change) => ({ changes: changesForJest(change) }));
    let answers: Answers | undefined;
    const wasCarriedOut = await runs.perform(new Run(inEditor('Check'), 'Check', {}), async (send, run) => {
      answers = await sendCheck({ watchers, send, run }, options);
    });
    if (!wasCarriedOut || !answers) return undefined;
    return {
      ...outcomeOf(answers.replies, await pendingChange, scope.root),
      runFailures: answers.runFailures,
    };
  }
}
