/** In a run for values, instruments the requested module so that it reports the values on the chosen lines. */
import type * as BabelParser from '@babel/parser';
import type { Config } from '@jest/types';
import { createRequire } from 'node:module';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import type { Instrumenter } from '../../reach/compiler/instrumenter';
import { ProbedModule } from '../../reach/worker/probed-module';
import type { FileValues, ValueRequest } from '../shared/value-request';
import { type PlannedNotes, planNotes } from './note-planner';
import { ValueLog } from './value-log';

export class ValueRecorder {
  readonly #plans = new WeakMap<ProbedModule, PlannedNotes>();
  readonly #babel: typeof BabelParser;
  #log?: ValueLog;
  #loaded?: PlannedNotes;

  constructor(
    private readonly instrumenter: Instrumenter,
    private readonly request: ValueRequest,
  ) {
    this.#babel = createRequire(request.parserPath)(request.parserPath) as typeof BabelParser;
  }

  /** Call before each test file, and give the returned log to the circus wrapper. */
  newLog(): ValueLog {
    this.#loaded = undefined;
    return (this.#log = new ValueLog(this.request));
  }

  begin(config: Config.ProjectConfig): void {
    this.instrumenter.begin({
      config,
      concerns: (path) => path === this.request.path,
      plan: (compiled) => this.#plan(compiled),
      load: (module) => {
        this.#loaded = this.#plans.get(module);
        return this.#log?.note;
      },
    });
  }

  end(): FileValues {
    this.instrumenter.end();
    const { noted = [], isCut = false } = this.#log ?? {};
    const { unfound = [], isGuessed = false } = this.#loaded ?? {};
    return { noted, isCut, isLoaded: this.#loaded !== undefined, unfound, isGuessed };
  }

  #plan(compiled: CompiledCode): ProbedModule {
    const plan = this.#notesFor(compiled);
    const module = new ProbedModule(compiled.path, compiled, plan.insertions);
    this.#plans.set(module, plan);
    return module;
  }

  #notesFor(compiled: CompiledCode): PlannedNotes {
    const { places } = this.request;
    try {
      return planNotes(this.#babel, compiled, places);
    } catch {
      // Code that cannot be parsed runs unchanged, so that Jest reports its own error.
      const { insertions } = planNotes(this.#babel, { ...compiled, source: '', code: '' }, []);
      return { insertions, unfound: [...places.keys()], isGuessed: false };
    }
  }
}
