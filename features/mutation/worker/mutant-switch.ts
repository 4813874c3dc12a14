/** In a run among mutants, turns one mutant on, notes which tests come to each, and ends loops that go on for too long. */
import type { Config } from '@jest/types';
import { createHook } from 'node:async_hooks';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import { getOrCreate } from '../../../common/maps';
import type { FileJob } from '../../../runner/messages';
import { nextFrame, sendFrame } from '../../../runner/worker/channel';
import { limitTime, usedProcessorMs } from '../../../runner/worker/time-limit';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import type { Instrumenter } from '../../reach/compiler/instrumenter';
import type { Insertions } from '../../reach/shared/instrumented-module';
import type { TestCrediting } from '../../reach/shared/recording';
import { ProbedModule } from '../../reach/worker/probed-module';
import { observeFileSystem, unobserved } from '../../records/observer/file-system';
import { replaceUnsaved } from '../../unsaved/worker/unsaved-reads';
import { type MutantJob, type MutantNote, SWITCH } from '../shared/mutant-run';

const MAY_HAVE_LOOP = /\b(for|while)\b/;
const LISTENER = /^(TCPSERVER|PIPESERVER|UDP)WRAP$/;

export class MutantSwitch implements TestCrediting {
  #file?: SwitchedFile;

  constructor(private readonly instrumenter: Instrumenter) {}

  begin({ project, mutation = {} }: FileJob, config: Config.ProjectConfig): void {
    const file = (this.#file = new SwitchedFile(mutation, config));
    if (mutation.texts) replaceUnsaved(mutation.texts);
    this.instrumenter.begin({
      config,
      concerns: (path) => !isInNodeModules(path) && !isOurBundle(path),
      onCompiled: (path) => file.compiled.add(path),
      plan: (compiled) => withLoopCounters(project, compiled),
      load: () => file.switch,
    });
  }

  credit(tests: number[]): void {
    this.#file?.credit(tests);
  }

  end(): MutantNote | undefined {
    this.instrumenter.end();
    return this.#file?.end();
  }
}

/** Each test file has its own switch, so a timer that an earlier one has left cannot touch a later one's counts. */
class SwitchedFile {
  readonly compiled = new Set<string>();
  readonly switch: (id: number) => boolean;
  readonly #reached = new Map<number, Set<number> | 'all'>();
  /** The mutants that were reached since the last call of `credit`. The list is sparse, with the id as its index. */
  #recent: true[] = [];
  #steps = 0;
  #listens = false;
  readonly #hook = createHook({ init: (_id, type) => void (this.#listens ||= LISTENER.test(type)) });
  #hasWritten = false;
  readonly #stopObserving: () => void;
  readonly #mostSteps: number;
  readonly #processorMsAtStart = usedProcessorMs();
  readonly #liftLimit?: () => void;

  constructor({ active, mostSteps, mostProcessorMs }: MutantJob, { cacheDirectory }: Config.ProjectConfig) {
    this.#stopObserving = observeFileSystem({
      used: (use, path) => {
        this.#hasWritten ||= (use === 'replace' || use === 'extend') && !path.startsWith(cacheDirectory);
      },
      usedUnknownFiles() {},
    });
    if (mostProcessorMs)
      this.#liftLimit = unobserved(() =>
        limitTime(mostProcessorMs, () => sendFrame({ type: 'out-of-time' })),
      );
    this.#mostSteps = mostSteps ?? Infinity;
    if (mostSteps === undefined) this.#hook.enable();
    const isOn = (id: number) => {
      this.#recent[id] = true;
      return id === active;
    };
    // Code that catches the error meets it again in the next round of any loop.
    const step = () => {
      if (++this.#steps > this.#mostSteps)
        throw new Error('jest-tether has ended a loop that seems endless.');
    };
    this.switch = Object.assign(isOn, { step });
  }

  credit(tests: number[]): void {
    this.#recent.forEach((_, id) => {
      const known = getOrCreate(this.#reached, id, () => new Set());
      if (tests.length === 0) this.#reached.set(id, 'all');
      else if (known !== 'all') for (const test of tests) known.add(test);
    });
    this.#recent = [];
  }

  end(): MutantNote {
    this.#liftLimit?.();
    this.#stopObserving();
    this.#hook.disable();
    this.credit([]);
    return {
      reached: [...this.#reached].map(([id, tests]) => [id, tests === 'all' ? tests : [...tests]]),
      compiled: [...this.compiled],
      steps: this.#steps,
      processorMs: usedProcessorMs() - this.#processorMsAtStart,
      isEndless: this.#steps > this.#mostSteps,
      listens: this.#listens,
      hasWritten: this.#hasWritten,
    };
  }
}

/** A module without loops is returned too if it has mutants, because loading it declares the switch. */
function withLoopCounters(project: number, compiled: CompiledCode): ProbedModule | null {
  let texts: Insertions['texts'] = [];
  if (MAY_HAVE_LOOP.test(compiled.code)) {
    sendFrame({ type: 'plan-loops', project, compiled });
    texts = nextFrame<Insertions['texts']>().message;
  }
  if (texts.length === 0 && !compiled.code.includes(SWITCH)) return null;
  return new ProbedModule(compiled.path, compiled, { variable: SWITCH, count: 0, texts });
}
