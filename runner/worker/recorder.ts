/**
 * Records what each test file reaches. Probes go in as V8 is handed a module, so Jest itself, its caches and its
 * source maps only ever hold the plain code.
 */
import type { TestResult } from '@jest/test-result';
import type { TransformResult } from '@jest/transform';
import type { Config } from '@jest/types';
import vm from 'node:vm';
import { isOurBundle } from '../../common/bundles';
import { isInNodeModules } from '../../common/folders';
import { around } from '../../common/patch';
import type { FileNote, Noted } from '../../session/agent-plan';
import { guarded } from '../../session/guard';
import type { TestCrediting } from '../../session/reach/recording';
import { type Insertions, type Packed, unpack } from '../../session/reach/shape';
import type { ScriptTransformer } from '../jest-packages';
import { type FileJob, optionsAsJson } from '../messages';
import { type CompiledCode, shapeId } from '../probes/compiled-code';
import { FileRecording } from '../probes/file-recording';
import { hideFromStacks, hideFromToString, type ProbedModules, type Realm } from '../probes/hiding';
import { ProbedModule } from '../probes/probed-module';
import { UnprobedUses } from '../probes/unprobed-uses';
import { nextFrame, sendFrame } from './channel';

/** Jest's Runtime, before Jest 30. */
interface WrappingRuntime {
  _environment: { getVmContext(): vm.Context | null };
  createScriptFromCode(code: string, path: string): unknown;
  wrapCodeInModuleWrapper?(code: string): string;
}

interface RecordedFile {
  job: FileJob;
  config: Config.ProjectConfig;
  recording: FileRecording;
  sandbox?: vm.Context;
  /** One for each realm. */
  areStacksHidden: (() => boolean)[];
}

export class Recorder implements TestCrediting, ProbedModules {
  readonly #uses = new UnprobedUses();
  /** By path, as last transformed. Null for a module that cannot be probed. */
  readonly #modules = new Map<string, { result: TransformResult; probed: ProbedModule | null }>();
  readonly #runtime: WrappingRuntime;
  #file?: RecordedFile;
  #isInstalled = false;

  /** Takes the prototypes of Jest's Runtime and ScriptTransformer. */
  constructor(runtime: object, transformer: ScriptTransformer) {
    this.#runtime = runtime as WrappingRuntime;
    hideFromToString(globalThis, this);
    around(transformer, 'loadTransformers', (proceed, _, self) => {
      if (self._config === this.#file?.config) this.#uses.ignoreReadsFor(self._cacheFS);
      return proceed();
    });
    const noting =
      ([path, options]: unknown[], self: ScriptTransformer) =>
      (result: unknown) => {
        guarded(() => this.#transformed(self, path as string, options as object, result as TransformResult));
        return result;
      };
    around(transformer, 'transform', (proceed, args, self) => noting(args, self)(proceed()));
    around(transformer, 'transformAsync', (proceed, args, self) =>
      (proceed() as Promise<unknown>).then(noting(args, self)),
    );
  }

  /** Call once compiled-modules.ts has patched `vm`, so that it keeps the probed code. */
  begin(job: FileJob, config: Config.ProjectConfig): void {
    if (!this.#isInstalled) this.#install();
    this.#isInstalled = true;
    const areStacksHidden = [hideFromStacks(globalThis, this)];
    this.#file = { job, config, recording: new FileRecording(), areStacksHidden };
  }

  credit(tests: number[]): void {
    this.#file?.recording.credit(tests);
  }

  /** Adds the recording to the agent's note. A file that did not load has neither. */
  end(result: (TestResult & Noted<FileNote>) | undefined): void {
    const file = this.#file;
    this.#file = undefined;
    if (!file) return;
    const { reads, startsProcesses } = this.#uses.take(file.config.cacheDirectory);
    const note = result?.tether;
    if (!note?.usedFiles) return;
    const probed = new Set(file.areStacksHidden.every((isSo) => isSo()) ? file.recording.paths : []);
    const unprobed = note.usedFiles.filter((path) => !probed.has(path));
    const modules = file.recording.hits();
    note.recording = { modules, reads: [...new Set([...reads, ...unprobed])], startsProcesses };
  }

  seenAt(path: string, line: number): ProbedModule | undefined {
    const probed = path === this.#file?.job.path ? undefined : this.#modules.get(path)?.probed;
    if (probed) this.#file?.recording.seen(probed.insertions.counters, line);
    return probed ?? undefined;
  }

  seenIn(text: string): void {
    this.#file?.recording.seen(/__tether_[0-9a-f]{12}/.exec(text)?.[0] ?? '');
  }

  #transformed(transformer: ScriptTransformer, path: string, options: object, result: TransformResult): void {
    const file = this.#file;
    if (transformer._config !== file?.config || this.#modules.get(path)?.result === result) return;
    // Any edit of a test file runs it again, and its lines have marks of their own.
    if (path === file.job.path || isInNodeModules(path) || isOurBundle(path)) return;
    const { code, originalCode: source, sourceMapPath } = result;
    const compiled = { path, code, source, sourceMapPath, options: optionsAsJson(options) };
    this.#modules.set(path, { result, probed: probe(file, compiled) });
  }

  #install(): void {
    // Jest 30
    around(vm, 'compileFunction', (proceed, args) => {
      const [code, , { filename, parsingContext } = {}] = args as [
        string,
        string[],
        vm.CompileFunctionOptions?,
      ];
      args[0] = this.#load(code, filename, parsingContext)?.code ?? code;
      return proceed();
    });
    around(this.#runtime, 'createScriptFromCode', (proceed, args, self) => {
      const [code, path] = args as [string, string];
      const probed = this.#load(code, path, self._environment.getVmContext());
      if (probed) probed.prefixLength = self.wrapCodeInModuleWrapper?.('\0').indexOf('\0') ?? 0;
      args[0] = probed?.code ?? code;
      return proceed();
    });
    if (!vm.SourceTextModule) return;
    const SourceTextModule = new Proxy(vm.SourceTextModule, {
      construct: (Module, [code, options]: [string, vm.SourceTextModuleOptions?], newTarget) => {
        const probed = this.#load(code, options?.identifier, options?.context);
        return Reflect.construct(Module, [probed?.code ?? code, options], newTarget) as object;
      },
    });
    Object.assign(vm, { SourceTextModule });
  }

  /** A module that this fails for runs as it is, and counts as a whole. */
  #load(code: string, identifier = '', context?: vm.Context | null): ProbedModule | undefined {
    return guarded(() => this.#probedIn(context, identifier, code));
  }

  #probedIn(
    context: vm.Context | null | undefined,
    identifier: string,
    code: string,
  ): ProbedModule | undefined {
    const file = this.#file;
    if (!file || !context) return undefined;
    // The first module comes before any that could keep the real `toString`.
    if (!file.sandbox) {
      const realm = vm.runInContext('({ Error, Function })', context) as Realm;
      hideFromToString(realm, this);
      file.areStacksHidden.push(hideFromStacks(realm, this));
      file.sandbox = context;
    }
    const probed = this.#modules.get(identifier)?.probed;
    if (context !== file.sandbox || identifier === file.job.path || probed?.compiled.code !== code)
      return undefined;
    file.recording.add(probed, context);
    return probed;
  }
}

/** The main process knows most modules, so the code is sent only when it asks. */
function probe({ job: { project }, config }: RecordedFile, compiled: CompiledCode): ProbedModule | null {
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
