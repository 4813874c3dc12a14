/**
 * Keeps our probes from failing a `check`. A test file that fails with probes runs once more without them:
 * - If it fails again, the first failure stands.
 * - If it passes, it runs a third time, with probes. A failure then shows that the probes are at fault, and the pass
 *   counts. A second pass shows that the file is flaky, and the first failure stands.
 */
import type { TestResult } from '@jest/test-result';
import { type Observation, OBSERVATION_EVENT } from '../../features/records/shared/observation';
import type { FileJob } from '../messages';
import type { Slot } from './slot';
import type { OnEvent } from './subprocess';

interface Attempt {
  outcome: Promise<TestResult>;
  hasPassed: boolean;
  observation?: Observation;
}

export async function runWithRetries(slot: Slot, job: FileJob, onEvent: OnEvent): Promise<TestResult> {
  const accept = ({ outcome, observation }: Attempt, retried?: Observation['retried']) => {
    if (observation) onEvent(OBSERVATION_EVENT, { ...observation, retried });
    return outcome;
  };
  // A retry gets a new worker, so that it does not see what the attempt before it left behind.
  const retry = async (changes: Partial<FileJob>) => {
    await slot.closeWorker();
    return attempt(slot, { ...job, ...changes });
  };
  const first = await attempt(slot, job, onEvent);
  if (first.hasPassed) return accept(first);
  const withoutProbes = await retry({ unprobed: 'all' });
  if (!withoutProbes.hasPassed) return accept(first);
  const hadProbes = first.observation?.hits?.length !== 0;
  if (!hadProbes || (await retry({})).hasPassed) return accept(first, 'is-flaky');
  return accept(withoutProbes, 'fails-with-probes');
}

async function attempt(slot: Slot, job: FileJob, onEvent?: OnEvent): Promise<Attempt> {
  let observation: Observation | undefined;
  const outcome = slot.runFile(job, (name, args) => {
    if (name === OBSERVATION_EVENT) observation = args as Observation;
    else onEvent?.(name, args);
  });
  const hasPassed = await outcome.then(
    ({ numFailingTests, testExecError }) => numFailingTests === 0 && !testExecError,
    () => false,
  );
  return { outcome, hasPassed, observation };
}
