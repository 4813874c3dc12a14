/** Records what each test file reaches, by the probes that the instrumenter adds to its modules. */
import type { TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import { isOurBundle } from '../../common/bundles';
import { isInNodeModules } from '../../common/folders';
import { around } from '../../common/patch';
import type { FileNote, Noted } from '../../session/agent-plan';
import type { TestCrediting } from '../../session/reach/recording';
import { type Insertions, type Packed, unpack } from '../../session/reach/shape';
import type { ScriptTransformer } from '../jest-packages';
import type { FileJob } from '../messages';
import { type CompiledCode, shapeId } from '../probes/compiled-code';
import { FileRecording } from '../probes/file-recording';
import type { Instrumenter } from '../probes/instrumenter';
import { ProbedModule } from '../probes/probed-module';
import { Sightings, variablesIn } from '../probes/sightings';
import { UnprobedUses } from '../probes/unprobed-uses';
import { nextFrame, sendFrame } from './channel';

interface RecordedFile {
  config: Config.ProjectConfig;
  recording: FileRecording;
  sightings: Sightings;
}

export class Recorder implements TestCrediting {
  readonly #uses = new UnprobedUses();
  #file?: RecordedFile;

  /** `transformer` is the prototype of Jest's ScriptTransformer. */
  constructor(
    private readonly instrumenter: Instrumenter,
    transformer: ScriptTransformer,
  ) {
    around(transformer, 'loadTransformers', (proceed, _, self) => {
      if (self._config === this.#file?.config) this.#uses.ignoreReadsFor(self._cacheFS);
      return proceed();
    });
  }

  begin(job: FileJob, config: Config.ProjectConfig): void {
    const { recording, sightings } = (this.#file = {
      config,
      recording: new FileRecording(),
      sightings: new Sightings(),
    });
    const { unprobed = [] } = job;
    this.instrumenter.begin({
      config,
      // Any edit of a test file runs it again, and its lines have marks of their own.
      concerns: (path) => path !== job.path && !isInNodeModules(path) && !isOurBundle(path),
      plan: (compiled) => probe(job.project, config, compiled),
      load: (module) =>
        unprobed === 'all' || unprobed.includes(module.id) ? undefined : recording.add(module),
      seenAt: (module, line) => recording.seen(module.insertions.variable, line),
      seenIn: (text) => recording.seen(variablesIn(text)[0] ?? ''),
      seenBy: (error, module, site) => sightings.checkError(error, module, site),
    });
  }

  credit(tests: number[]): void {
    this.#file?.recording.credit(tests);
  }

  hasSeenProbes(texts: string[], hasFailed = false): boolean {
    for (const text of texts) this.#file?.sightings.checkText(text);
    if (hasFailed && !this.instrumenter.areStacksHidden) this.#file?.sightings.noteUnknownModule();
    return this.#seenModules().length > 0;
  }

  /**
   * Adds the recording to the agent's note. A file that did not load has neither. Returns the ids of the modules whose
   * probes the file has seen: if there are any, its result is void.
   */
  end(result: (TestResult & Noted<FileNote>) | undefined, failure: unknown): string[] {
    const file = this.#file;
    if (!file) return [];
    const error: { message?: unknown; stack?: unknown } | undefined = failure ?? result?.testExecError;
    const texts = [error?.message, error?.stack].filter((text) => typeof text === 'string');
    const seen = this.hasSeenProbes(texts, error !== undefined) ? this.#seenModules() : [];
    const probed = new Set(this.instrumenter.areStacksHidden ? file.recording.modules : []);
    this.#file = undefined;
    this.instrumenter.end();

    const { reads, startsProcesses } = this.#uses.take(file.config.cacheDirectory);
    const note = result?.tether;
    if (note?.usedFiles) {
      const probedPaths = new Set([...probed].map(({ compiled }) => compiled.path));
      const unprobed = note.usedFiles.filter((path) => !probedPaths.has(path));
      const modules = file.recording.hits();
      note.recording = { modules, reads: [...new Set([...reads, ...unprobed])], startsProcesses };
    }
    return seen.map(({ id }) => id);
  }

  #seenModules(): ProbedModule[] {
    const file = this.#file;
    return file && !file.sightings.isEmpty ? file.sightings.among(file.recording.modules) : [];
  }
}

/** The main process knows most modules, so the code is sent only when it asks. */
function probe(project: number, config: Config.ProjectConfig, compiled: CompiledCode): ProbedModule | null {
  const id = shapeId(config, compiled);
  const answer = () => nextFrame<Packed<Insertions> | null>().message;
  sendFrame({ type: 'get-probes', id });
  let packed = answer();
  if (!packed) {
    sendFrame({ type: 'plan-probes', project, compiled });
    packed = answer();
  }
  return packed ? new ProbedModule(id, compiled, unpack(packed)) : null;
}
