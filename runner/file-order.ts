import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import { currentSession } from '../session/session';
import { failuresFirst } from '../session/failures-first';

const STOCK_SEQUENCER = /@jest[\\/]test-sequencer[\\/]/;

/**
 * Jest starts with the slowest files, so that a full run ends soonest. Where an edit has picked the files, each may fail,
 * and the user waits for the first failure.
 */
export function earliestFailureFirst(tests: Test[], config: Config.GlobalConfig): Test[] {
  const session = currentSession();
  const all = session?.watchedFiles?.projects.flatMap(({ testPaths }) => testPaths) ?? [];
  if (!session || tests.length >= all.length || !STOCK_SEQUENCER.test(config.testSequencer)) return tests;
  return failuresFirst(tests, session, ({ context, path }) =>
    session.projectNames.refOf(context.config, path),
  );
}
