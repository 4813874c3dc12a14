/** Observes the test files that run in Jest's own process. */
import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { JestPackages } from '../../../runner/jest-packages';
import { guarded } from '../../../session/guard';
import type { FileNote, Noted } from '../../../session/run-plan';
import { currentSession } from '../../../session/session';
import type { Places } from '../observer/uses';
import type { Observation } from '../shared/observation';
import { tapJest } from './jest-taps';
import { isSnapshotOf, ProcessObserver } from './process-observer';

let sharedObserver: ProcessObserver | undefined;

/** Call at the start of each run. */
export async function observeInBand(
  jest: JestPackages,
  firstTest: Test,
  places: Places,
  config: Config.GlobalConfig,
) {
  const observer = sharedObserver ?? new ProcessObserver(places, false, false);
  if (!sharedObserver) tapJest(jest, await jest.transformerPrototype(firstTest.context.config), observer);
  (sharedObserver = observer).beginRun(places, (path) => currentSession()?.records?.noteWrite(path));
  return {
    begin: ({ context }: Test): void => observer.beginFile(context),
    end: ({ path }: Test, result: Noted<FileNote>): Observation | undefined =>
      guarded(() => observer.endFile(isSnapshotOf(path, result?.tether?.snapshotFile, config))),
  };
}
