/** Records what each test file reaches, by the probes that the instrumenter adds to its modules. */
import type { TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import type { FileJob } from '../../../runner/messages';
import { nextFrame, sendFrame } from '../../../runner/worker/channel';
import { compiledId } from '../../records/shared/compiling';
import type { CompiledCode } from '../compiler/compiled-code';
import type { Instrumenter } from '../compiler/instrumenter';
import { type Insertions, type Packed, unpack } from '../shared/instrumented-module';
import type { ModuleHits, TestCrediting } from '../shared/recording';
import { FileRecording } from './file-recording';
import { NoticedProbes, variablesIn } from './noticed-probes';
import { ProbedModule } from './probed-module';

interface RecordedFile {
  recording: FileRecording;
  sightings: NoticedProbes;
}

export class Recorder implements TestCrediting {
  #file?: RecordedFile;

  constructor(private readonly instrumenter: Instrumenter) {}

  begin(job: FileJob, config: Config.ProjectConfig): void {
    const { recording, sightings } = (this.#file = {
      recording: new FileRecording(),
      sightings: new NoticedProbes(),
    });
    const { unprobed = [] } = job;
    this.instrumenter.begin({
      config,
      // The test file gets no probes, because any edit of it runs it again, and its lines have marks of their own.
      concerns: (path) => path !== job.path && !isInNodeModules(path) && !isOurBundle(path),
      plan: (compiled) => requestProbes(job.project, config, compiled),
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
   * Ends the recording. `seenProbes` holds the ids of the modules whose probes the test file has noticed. If there are
   * any, the file's result must be discarded.
   */
  end(
    result: TestResult | undefined,
    failure: unknown,
  ): { hits: ModuleHits[]; seenProbes: string[] } | undefined {
    const file = this.#file;
    if (!file) return undefined;
    const error: { message?: unknown; stack?: unknown } | undefined = failure ?? result?.testExecError;
    const texts = [error?.message, error?.stack].filter((text) => typeof text === 'string');
    const seen = this.hasSeenProbes(texts, error !== undefined) ? this.#seenModules() : [];
    const hits = file.recording.hits();
    // Our stack trace patch was removed, so the file may have read any stack unnoticed, and every line of every module
    // may matter.
    if (!this.instrumenter.areStacksHidden) for (const each of hits) each.linesSeen = Number.MAX_SAFE_INTEGER;
    this.#file = undefined;
    this.instrumenter.end();
    return { hits, seenProbes: seen.map(({ id }) => id) };
  }

  #seenModules(): ProbedModule[] {
    const file = this.#file;
    return file && !file.sightings.isEmpty ? file.sightings.among(file.recording.modules) : [];
  }
}

/**
 * Gets a module's probes from Jest's main process. That process knows most modules already, so the code is sent only if
 * the id is unknown there.
 */
function requestProbes(
  project: number,
  config: Config.ProjectConfig,
  compiled: CompiledCode,
): ProbedModule | null {
  const id = compiledId(config, compiled);
  const answer = () => nextFrame<Packed<Insertions> | null>().message;
  sendFrame({ type: 'get-probes', id });
  let packed = answer();
  if (!packed) {
    sendFrame({ type: 'plan-probes', project, compiled });
    packed = answer();
  }
  return packed ? new ProbedModule(id, compiled, unpack(packed)) : null;
}
