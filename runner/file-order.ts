import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import { hasFailure } from '../protocol/results';
import { currentSession } from '../session/session';

const STOCK_SEQUENCER = /@jest[\\/]test-sequencer[\\/]/;

/**
 * Jest starts with the slowest files, so that a full run ends soonest. Where an edit has picked the files, each may fail,
 * and the quickest says so first. One that failed last time still comes before all.
 */
export function earliestFailureFirst(tests: Test[], config: Config.GlobalConfig): Test[] {
  const session = currentSession();
  const all = session?.watchedFiles?.projects.flatMap(({ testPaths }) => testPaths) ?? [];
  if (!session || tests.length >= all.length || !STOCK_SEQUENCER.test(config.testSequencer)) return tests;
  const ranked = tests.map((test) => {
    const last = session.results.get(session.projectNames.refOf(test.context.config, test.path));
    return { test, failed: last && hasFailure(last) ? 1 : 0, durationMs: last?.durationMs ?? 0 };
  });
  return ranked.sort((a, b) => b.failed - a.failed || a.durationMs - b.durationMs).map(({ test }) => test);
}
