/**
 * Knows what specifiers resolve to in one project, as a newly started Jest would resolve them. Answers are cached until
 * the file layout changes in a way that may affect one. The layout consists of the names in the relevant folders, the
 * package.json files, and Jest's map of modules and mocks. A change to any of these discards all answers.
 */
import type HasteMap from 'jest-haste-map';
import type Resolver from 'jest-resolve';
import type Runtime from 'jest-runtime';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { ancestorsOf, isInNodeModules } from '../../../../common/folders';
import { getOrCreate } from '../../../../common/maps';
import { isWithin } from '../../../../protocol/paths';
import { currentModuleMap } from '../../../../session/module-map';
import { requireFromJest } from '../../../../session/user-jest';
import type { WatchedProject } from '../../../../session/watched-files';
import { unobserved } from '../../observer/file-system';
import { type Aspect, digestOf, UNKNOWN } from '../../observer/fingerprints';
import { keyOfQuestion, type Question, type ResolutionInput } from '../../shared/inputs';
import { answerOf, filesIn } from '../../shared/resolving';
import type { DependencyGraph } from './dependency-graph';
import type { DiskChange } from './disk';
import type { FollowedPaths } from './folder-watcher';

const keys = new WeakMap<Question, string>();
const keyOf = (question: Question) => getOrCreate(keys, question, () => keyOfQuestion(question));

export class Resolutions {
  /** Rises whenever an answer may have changed. */
  version = 0;
  readonly #answers = new Map<string, string>();
  readonly #imports = new Map<string, string>();
  readonly #layoutPaths = new Set<string>();
  readonly #folders = new Set<string>();
  #changedAt = 0;
  #resolver?: Resolver;

  constructor(
    private readonly project: WatchedProject,
    private readonly graph: DependencyGraph,
    private readonly followed: FollowedPaths,
  ) {}

  answer(question: Question): string {
    if (question.ask === 'imports')
      return getOrCreate(this.#imports, question.name, () =>
        digestOf(this.graph.closureOf(question.name).sort().join('\0')),
      );
    return getOrCreate(this.#answers, keyOf(question), () =>
      unobserved(() => {
        const resolver = (this.#resolver ??= this.#createResolver());
        const fingerprint = resolver ? answerOf(question, resolver, this.project.config) : UNKNOWN;
        // For a record from the store, no run has led to these folders yet.
        this.#followLayoutOf({ ...question, kind: 'resolution', fingerprint }, Infinity);
        return fingerprint;
      }),
    );
  }

  /** Caches the answers that a run got, unless the file layout has changed since the run began at `time`. */
  learn(inputs: ResolutionInput[], time: number): void {
    for (const input of inputs) this.#followLayoutOf(input, time);
    if (this.#changedAt > time) return;
    for (const input of inputs) {
      const known = this.#answers.get(keyOf(input));
      if (known !== undefined && known !== input.fingerprint) this.version++;
      this.#answers.set(keyOf(input), input.fingerprint);
    }
  }

  followFolder(folder: string, time = Infinity): void {
    this.#follow('listing', folder, time);
  }

  follows(path: string): boolean {
    return this.#layoutPaths.has(path);
  }

  update(changes: DiskChange[]): void {
    for (const { filePath, isFolder, aspects, settledAt } of changes) {
      if (isFolder) this.graph.forget(filePath + sep);
      if (aspects.size > 0 && this.#layoutPaths.has(filePath)) this.forget(settledAt);
    }
    this.forgetImports();
  }

  /** Discards all answers. Call it when Jest's haste map has gained or lost a file. */
  forget(changedAt: number): void {
    this.#changedAt = Math.max(this.#changedAt, changedAt);
    this.#answers.clear();
    this.#resolver = undefined;
    this.version++;
  }

  forgetImports(): void {
    this.#imports.clear();
  }

  #followLayoutOf(input: ResolutionInput, time: number): void {
    const from = input.ask === 'module' ? input.from : dirname(input.name);
    const found = filesIn(input.fingerprint).filter((path) => isAbsolute(path));
    const folders = [from, ...found.map((path) => dirname(path))];
    if (input.ask === 'module' && found.length === 0) {
      const { name } = input;
      const bases = /^\.|^[\\/]/.test(name)
        ? [resolve(from, name)]
        : ancestorsOf(from).map((each) => join(each, 'node_modules', name));
      for (const base of bases)
        for (const folder of [base, dirname(base)]) this.#follow('listing', folder, time);
    }
    for (const start of folders) {
      if (this.#folders.has(start)) continue;
      this.#follow('listing', start, time);
      for (let folder = start; !this.#folders.has(folder); folder = dirname(folder)) {
        this.#folders.add(folder);
        this.#follow('stamp', join(folder, 'package.json'), time);
        this.#follow('listing', join(folder, 'node_modules'), time);
        if (isInNodeModules(folder) || isWithin(this.followed.root, folder))
          this.#follow('listing', folder, time);
      }
    }
  }

  #follow(aspect: Aspect, path: string, time: number): void {
    if (this.#layoutPaths.has(path)) return;
    this.#layoutPaths.add(path);
    this.followed.add(aspect, path);
    if (!this.followed.disk.hasHeldSince(time, aspect, path)) this.forget(Date.now());
  }

  #createResolver(): Resolver | undefined {
    const { config, haste } = this.project;
    if (!haste) return undefined;
    const classOf = <Class>(name: string) => requireFromJest<{ default: Class }>(name).default;
    classOf<typeof Resolver>('jest-resolve').clearDefaultResolverCache();
    const json = currentModuleMap({ config, moduleMap: haste.moduleMap });
    const moduleMap = classOf<typeof HasteMap>('jest-haste-map')
      .getStatic(config)
      .getModuleMapFromJSON(json as never);
    return classOf<typeof Runtime>('jest-runtime').createResolver(config, moduleMap);
  }
}
