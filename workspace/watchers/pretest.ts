import type { JestProcess } from '../../client/jest-process';
import type { ManagedWatcher } from '../../project/launch/managed-watcher';
import type { WatcherPool } from '../../project/launch/watcher-pool';
import { runSkippedStep, skippedStepOf } from '../../project/setups/skipped-steps';
import type { FileRef, JestEvent } from '../../protocol/messages';
import { hasFailure, refsOf } from '../../protocol/results';
import { TetherError } from '../../protocol/tether-error';
import { inEditor } from '../runs/causes';
import { Run } from '../runs/run';
import type { Runs } from '../runs/runs';
import type { Services } from '../services';

type Collaborators = Services<'model' | 'messages' | 'memory'> & { pool: WatcherPool; runs: Runs };

/**
 * The editor skips the steps that a test script runs before Jest. This class offers to run them after a failure that
 * skipping them may have caused.
 */
export class Pretest {
  readonly #offered = new WeakSet<ManagedWatcher>();

  constructor(private readonly parts: Collaborators) {
    parts.pool.on(
      'change',
      (watcher) => watcher?.failure?.code === 'not-started' && this.#offer(watcher, true),
    );
  }

  get watchers(): ManagedWatcher[] {
    const { pool } = this.parts;
    return pool.watchers.filter(({ setup }) => skippedStepOf(setup, pool.host.env));
  }

  onEvent(event: JestEvent, jest: JestProcess): void {
    const isFailure =
      event.type === 'file-result' ? hasFailure(event) : event.type === 'run-end' && event.error;
    const watcher = isFailure && this.parts.pool.watchers.find((each) => each.jest === jest);
    if (watcher) this.#offer(watcher, 'error' in event && event.error !== undefined);
  }

  /**
   * Runs the skipped steps of the set-ups that have been started, or of the first set-up if none has. Then it reruns
   * the test files that had failed.
   */
  run(): Promise<boolean> {
    const { pool, runs, model } = this.parts;
    const started = this.watchers.filter(({ state }) => state !== 'stopped');
    const watchers = started.length > 0 ? started : this.watchers.slice(0, 1);
    return runs.perform(
      new Run(inEditor('Run the Steps Before Jest'), 'Before Jest', {}),
      async (send, { signal }) => {
        if (watchers.length === 0)
          throw new TetherError('The test script does nothing before Jest.', 'nothing-to-do');
        for (const watcher of watchers) {
          const step = skippedStepOf(watcher.setup, pool.host.env);
          this.#offered.add(watcher);
          // Jest is restarted, because a new Jest is sure to see the files that the step creates. Its config may need
          // them too.
          await watcher.stop();
          if (step) await runSkippedStep(step, watcher.setup, pool.host, signal);
          if (signal.aborted) return;
          const hasFailed = (ref: FileRef) => [model.get(ref) ?? []].flat().some(hasFailure);
          const files = refsOf(watcher.projects ?? []).filter(hasFailed);
          await watcher.use((jest) => files.length > 0 && send(jest, { type: 'run', files }), signal);
        }
      },
    );
  }

  /**
   * After a load error, the step is offered once in each window. After a failing test, it is offered only once in all.
   */
  #offer(watcher: ManagedWatcher, isLoadError: boolean): void {
    const { pool, messages, memory } = this.parts;
    const step = skippedStepOf(watcher.setup, pool.host.env);
    const key = `offeredPretest:${watcher.setup.cwd}`;
    if (!step || this.#offered.has(watcher) || (!isLoadError && memory.get(key) === step.text)) return;
    this.#offered.add(watcher);
    memory.update(key, step.text);
    messages.warn(
      `Before Jest, the test script of ${watcher.setup.name} runs "${step.text}". The editor has not run that, which may be the cause of this failure.`,
      ['run-pretest'],
    );
  }
}
