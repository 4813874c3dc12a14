/** Collects what one run of a test file uses, from the start of its test environment to the end. */
import type { Config } from '@jest/types';
import type Resolver from 'jest-resolve';
import { isInNodeModules } from '../../../common/folders';
import { digestOf } from '../observer/fingerprints';
import type { Uses } from '../observer/uses';
import { compiledId } from '../shared/compiling';
import { keyOfQuestion, type Question, type ResolutionInput } from '../shared/inputs';
import type { CodeFact, ObservedScope } from '../shared/observation';
import { answerOf, filesIn } from '../shared/resolving';

export interface ObservedFile {
  config: Config.ProjectConfig;
  resolver: Resolver;
}

export interface Transformed {
  path: string;
  options: string;
  /** The source as it was read, including any shebang. */
  text: string;
  /** The transformer's result. Every test file of a process gets the same object. */
  outcome: { code: string; originalCode?: string };
}

/**
 * The cached answers of each resolver. One resolver serves all of a project's test files in a process, and gives them
 * all the same answers.
 */
const answers = new WeakMap<Resolver, Map<string, ResolutionInput>>();
const codeFacts = new WeakMap<object, CodeFact>();

export class FileObservation {
  usesSeed = false;
  readonly #resolutions = new Set<ResolutionInput>();
  readonly #modules = new Map<string, CodeFact>();
  readonly #loaded = new Set<string>();
  readonly #answers: Map<string, ResolutionInput>;

  constructor(
    readonly file: ObservedFile,
    readonly uses: Uses,
  ) {
    answers.set(
      file.resolver,
      (this.#answers = answers.get(file.resolver) ?? new Map<string, ResolutionInput>()),
    );
  }

  asked(question: Exclude<Question, { ask: 'imports' }>): void {
    const key = keyOfQuestion(question);
    let input = this.#answers.get(key);
    if (!input) {
      const fingerprint = answerOf(question, this.file.resolver, this.file.config);
      this.#answers.set(key, (input = { kind: 'resolution', ...question, fingerprint }));
    }
    if (this.#resolutions.has(input)) return;
    const paths = [question.ask === 'module' ? question.from : question.name, ...filesIn(input.fingerprint)];
    if (!paths.some((path) => this.uses.owns(path))) this.#resolutions.add(input);
  }

  /** Notes a module whose file content is an input. */
  loaded(path: string): void {
    this.uses.used('content', path);
  }

  /** Notes a module whose compiled code is an input in place of its file. With `keepsFile`, the file is an input too. */
  transformed({ path, options, text, outcome }: Transformed, keepsFile: boolean): void {
    if (this.uses.owns(path)) return;
    if (keepsFile || isInNodeModules(path)) this.loaded(path);
    else if (!this.#loaded.has(path)) this.uses.wasOnlyLoaded(path);
    this.#loaded.add(path);
    let fact = codeFacts.get(outcome);
    if (!fact) {
      const source = outcome.originalCode ?? text;
      const compiled = compiledId(this.file.config, { path, options, source, code: outcome.code });
      codeFacts.set(
        outcome,
        (fact = { kind: 'code', name: path, options, source: digestOf(text), compiled }),
      );
    }
    this.#modules.set(fact.compiled, fact);
  }

  end(): ObservedScope & { ownPaths: string[] } {
    const { files, variables, mayUseAnyFile, usesServer, ownPaths } = this.uses.summary();
    return {
      facts: [...files, ...this.#modules.values(), ...this.#resolutions],
      variables,
      mayUseAnyFile,
      usesServer,
      ownPaths,
    };
  }
}
