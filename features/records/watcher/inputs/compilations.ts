/**
 * What one project's modules compile to. It is never predicted: once a source or anything else that the transformers
 * have read differs, the compiler is asked again. The one shortcut is for an edit that provably leaves all types alone.
 */
import type { Config } from '@jest/types';
import { readIfPresent } from '../../../../common/folders';
import { projectId } from '../../../../session/project-name';
import type { Session } from '../../../../session/session';
import type { TextForVerdicts, UnsavedText } from '../../../unsaved/shared/unsaved-text';
import { digestOf } from '../../observer/fingerprints';
import type { ModuleToCompile, SameTypes, TypesRequest } from '../../shared/compiling';
import type { CompiledModule } from '../../shared/currency';
import type { CodeInput } from '../../shared/inputs';
import type { TypeEdit } from './compiler-inputs';
import type { Disk } from './disk';

/** With more edits, as after a checkout, to compare their types would take longer than to check their importers. */
const MOST_TYPES_COMPARED = 20;

export type Module = Pick<CodeInput, 'name' | 'options'>;

const keyOf = ({ name, options }: Module) => `${name}\0${options}`;

/** The compiler's answers for one state of its inputs. */
export class CompiledModules {
  readonly #answers = new Map<string, { source: string; compiled: CompiledModule }>();

  /** `revision` is as `CodeInput.compiler`. */
  constructor(
    readonly revision: string,
    private readonly parts: { session: Session; config: Config.ProjectConfig; disk: Disk },
    private readonly unsaved?: UnsavedText,
  ) {}

  /** `source` is the fingerprint of its text. */
  get(module: Module, source: string): CompiledModule | undefined {
    const answer = this.#answers.get(keyOf(module));
    return answer?.source === source ? answer.compiled : undefined;
  }

  /** Resolves to false where the compiler cannot tell just now. `needsShape` asks for shapes of modules that have none yet. */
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
      else this.#answers.set(keyOf({ name: path, options }), { source: fingerprint, compiled: { id: '' } });
    }
    if (asked.length === 0) return true;
    const answers = await session.compiler()?.compileAgain({ config, modules: asked, unsaved: this.unsaved });
    for (const [index, { id, instrumented: made }] of (answers ?? []).entries()) {
      const { path: name, options, fingerprint: source } = asked[index] as (typeof asked)[number];
      if (made && this.unsaved) reach.unsavedModules.set(id, made);
      const instrumented = made && !this.unsaved ? reach.add(config, made) : (made ?? reach.moduleById(id));
      this.#answers.set(keyOf({ name, options }), { source, compiled: { id, instrumented } });
    }
    return answers !== undefined;
  }
}

export class Compilations {
  onDisk: CompiledModules;
  /** Those of the latest module that a test file has loaded. Absent until then. */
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

  /** The revision that a run which began then has compiled with. Empty where that was an earlier one. */
  revisionAt(time: number): string {
    return this.#changedAt <= time ? this.onDisk.revision : '';
  }

  /** Call when anything that the transformers have read may have changed, at `changedAt` or before. */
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

  /** `edits` are those of the texts whose types other files may see. */
  async under(unsaved: TextForVerdicts, edits: TypesRequest['edits']): Promise<CompiledModules> {
    const { revision } = this.onDisk;
    if (await this.#keepsTypes(edits, unsaved)) return new CompiledModules(revision, this.parts, unsaved);
    const ofTexts = digestOf(JSON.stringify(edits));
    return new CompiledModules(`${revision} ${ofTexts}`, this.parts, { ...unsaved, changesTypes: true });
  }

  async #keepsTypes(all: TypesRequest['edits'], unsaved?: UnsavedText): Promise<boolean> {
    const { session, config } = this.parts;
    const { options } = this;
    const edits = all.filter(({ before, source }) => before !== source);
    if (edits.length === 0) return true;
    if (!options || edits.length > MOST_TYPES_COMPARED) return false;
    return (await session.compiler()?.keepsTypes({ config, edits, options, unsaved })) ?? false;
  }

  #newRevision(): string {
    return String(++this.#revisions);
  }
}
