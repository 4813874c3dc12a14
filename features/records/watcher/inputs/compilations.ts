/**
 * Keeps track of what one project's modules compile to. Compiled code is never predicted. As soon as a source differs,
 * or anything else that the transformers have read, the compiler is asked again.
 *
 * The transformers' inputs other than the source are summed up in a "revision". A new revision discards all of the
 * compiler's answers. The one shortcut is that an edit which provably leaves all types alone does not start a new
 * revision.
 */
import type { Config } from '@jest/types';
import { readIfPresent } from '../../../../common/folders';
import { projectId } from '../../../../session/project-name';
import type { Session } from '../../../../session/session';
import type { TextForVerdicts, UnsavedText } from '../../../unsaved/shared/unsaved-text';
import { digestOf } from '../../observer/fingerprints';
import type { ModuleToCompile, SameTypes, TypesRequest } from '../../shared/compiling';
import type { CodeInput } from '../../shared/inputs';
import type { CompiledModule } from '../../shared/is-current';
import type { TypeEdit } from './compiler-inputs';
import type { Disk } from './disk';

/**
 * With more edits than this, as after a checkout, comparing their types would take longer than checking their
 * importers.
 */
const MOST_TYPES_COMPARED = 20;

export type Module = Pick<CodeInput, 'name' | 'options'>;

/** What a module compiles to. `source` is the fingerprint of the text that was compiled. */
export type Compilation = Module & { source: string; compiled: CompiledModule };

const keyOf = ({ name, options }: Module) => `${name}\0${options}`;

/** The compiler's answers for one revision of its inputs. */
export class CompiledModules {
  /** Rises with each new answer. */
  version = 0;
  readonly #answers = new Map<string, Compilation>();

  /** For `revision`, see `CodeInput.compiler`. */
  constructor(
    readonly revision: string,
    private readonly parts: { session: Session; config: Config.ProjectConfig; disk: Disk },
    private readonly unsaved?: UnsavedText,
  ) {}

  get all(): Compilation[] {
    return [...this.#answers.values()];
  }

  /** Adds an answer that a run or the store has given for this revision, unless the same text has one already. */
  learn(compilation: Compilation): void {
    const known = this.get(compilation, compilation.source);
    if (!known || (!known.instrumented && compilation.compiled.instrumented)) this.#set(compilation);
  }

  /** Returns the compiler's answer for the module, if that answer was for the text whose fingerprint is `source`. */
  get(module: Module, source: string): CompiledModule | undefined {
    const answer = this.#answers.get(keyOf(module));
    return answer?.source === source ? answer.compiled : undefined;
  }

  /**
   * Has the compiler compile the modules, and stores its answers. Resolves to false if it cannot answer at the moment.
   * With `needsProbes`, modules that have never been instrumented are instrumented too.
   */
  async ask(modules: Module[], needsProbes = false): Promise<boolean> {
    const { session, config, disk } = this.parts;
    const { reach } = session;
    const asked: (ModuleToCompile & { fingerprint: string })[] = [];
    for (const { name: path, options } of new Map(modules.map((each) => [keyOf(each), each])).values()) {
      const text = this.unsaved?.texts[path];
      const fingerprint = text === undefined ? disk.fingerprint('content', path) : digestOf(text);
      const source = text ?? readIfPresent(path);
      disk.refresh([path]);
      if (text === undefined && disk.fingerprint('content', path) !== fingerprint) continue;
      const known = reach.versionsOf(config, path).get(options);
      const instrumented = reach.isRecording && (known ?? needsProbes) ? { unless: known?.id } : undefined;
      if (source !== undefined) asked.push({ path, options, source, instrumented, fingerprint });
      else this.#set({ name: path, options, source: fingerprint, compiled: { id: '' } });
    }
    if (asked.length === 0) return true;
    const answers = await session.compiler()?.compileAgain({ config, modules: asked, unsaved: this.unsaved });
    for (const [index, { id, instrumented: newModule }] of (answers ?? []).entries()) {
      const { path: name, options, fingerprint: source } = asked[index] as (typeof asked)[number];
      if (newModule && this.unsaved) reach.unsavedModules.set(id, newModule);
      const instrumented =
        newModule && !this.unsaved ? reach.add(config, newModule) : (newModule ?? reach.moduleById(id));
      this.#set({ name, options, source, compiled: { id, instrumented } });
    }
    return answers !== undefined;
  }

  #set(compilation: Compilation): void {
    this.#answers.set(keyOf(compilation), compilation);
    this.version++;
  }
}

export class Compilations {
  onDisk: CompiledModules;
  /** The transform options of the latest module that a test file loaded. Absent until a test file has loaded one. */
  options?: string;
  readonly #sameTypes = new Map<string, SameTypes>();
  #revisions = 0;
  #changedAt = 0;

  constructor(private readonly parts: { session: Session; config: Config.ProjectConfig; disk: Disk }) {
    this.onDisk = new CompiledModules(this.#newRevision(), parts);
  }

  get sameTypes(): SameTypes[] {
    return [...this.#sameTypes.values()];
  }

  /**
   * Returns the revision that a run which began at `time` compiled with, or an empty string if that is not the present
   * one.
   */
  revisionAt(time: number): string {
    return this.#changedAt <= time ? this.onDisk.revision : '';
  }

  /**
   * Starts a new revision. Call it when anything that the transformers read may have changed, at `changedAt` or
   * earlier.
   */
  forget(changedAt: number): void {
    this.#changedAt = Math.max(this.#changedAt, changedAt);
    this.#sameTypes.clear();
    this.onDisk = new CompiledModules(this.#newRevision(), this.parts);
  }

  async takeIn(edits: TypeEdit[], changedAt: number): Promise<void> {
    const texts = edits.map(({ path, before, after }) => ({ path, before: before.text, source: after.text }));
    if (!(await this.#keepsTypes(texts))) return this.forget(changedAt);
    for (const { path, before, after } of edits) {
      const last = this.#sameTypes.get(path);
      const asAt = last?.mtimeMs === before.mtimeMs ? last.asAt : before.mtimeMs;
      this.#sameTypes.set(path, {
        project: projectId(this.parts.config),
        path,
        mtimeMs: after.mtimeMs,
        asAt,
      });
    }
  }

  /** Returns the compiled modules for unsaved text. `edits` covers only the texts whose types other files may see. */
  async under(unsaved: TextForVerdicts, edits: TypesRequest['edits']): Promise<CompiledModules> {
    const { revision } = this.onDisk;
    if (await this.#keepsTypes(edits, unsaved)) return new CompiledModules(revision, this.parts, unsaved);
    const editsDigest = digestOf(JSON.stringify(edits));
    return new CompiledModules(`${revision} ${editsDigest}`, this.parts, { ...unsaved, changesTypes: true });
  }

  async #keepsTypes(allEdits: TypesRequest['edits'], unsaved?: UnsavedText): Promise<boolean> {
    const { session, config } = this.parts;
    const { options } = this;
    const edits = allEdits.filter(({ before, source }) => before !== source);
    if (edits.length === 0) return true;
    if (!options || edits.length > MOST_TYPES_COMPARED) return false;
    return (await session.compiler()?.keepsTypes({ config, edits, options, unsaved })) ?? false;
  }

  #newRevision(): string {
    return String(++this.#revisions);
  }
}
