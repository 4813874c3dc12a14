import type { CommandBody, Reply } from '../../../protocol/messages';
import type { Run } from '../../../workspace/runs/run';
import type { Send } from '../../../workspace/runs/runs';
import type { Watchers } from '../../../workspace/watchers/watchers';

type CheckOptions = Omit<Extract<CommandBody, { type: 'check' }>, 'type' | 'files'>;

export interface Answers {
  replies: Reply[];
  /** The reasons why a Jest has failed its run as a whole. */
  runFailures: string[];
}

/**
 * Sends `check` to each Jest of a folder, for its share of the test files. If `options` is a promise, the Jests
 * start while it is pending.
 */
export async function sendCheck(
  { watchers, send, run }: { watchers: Watchers; send: Send; run: Run },
  options: CheckOptions | Promise<CheckOptions>,
): Promise<Answers> {
  const replies: Reply[] = [];
  await watchers.forCheck(run.signal, async (jest, files) => {
    const reply = await send(jest, { type: 'check', files, ...(await options) });
    if (reply) replies.push(reply);
  });
  return { replies, runFailures: replies.flatMap(({ failure }) => failure ?? []) };
}
