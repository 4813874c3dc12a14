/**
 * Handles the cases that hiding.ts cannot. V8 and Node read a module's code in a few ways that cannot be intercepted.
 * This file detects when a test file has come across probes in one of those ways, so that the test file can run again
 * without them.
 */
import { types } from 'node:util';
import { PROBE_START } from '../shared/instrumented-module';
import type { ProbedModule } from './probed-module';

const VARIABLE = /__tether_[0-9a-f]{12}/g;
/** The two messages that `assert(value)` generates, depending on whether it finds the call in the source. */
const ASSERT_MESSAGE = /^The expression evaluated to a falsy value|== true$/;

/** Returns the names of the probes' counter variables that the text mentions. */
export const variablesIn = (text: string): string[] => text.match(VARIABLE) ?? [];

export class NoticedProbes {
  readonly #variables = new Set<string>();
  /** True if probes were seen, but nothing shows which module they belong to. */
  #isOfUnknownModule = false;

  get isEmpty(): boolean {
    return !this.#isOfUnknownModule && this.#variables.size === 0;
  }

  /** Returns the modules that must run without probes, out of those that were loaded with them. */
  among(loaded: ProbedModule[]): ProbedModule[] {
    if (this.#isOfUnknownModule) return loaded;
    return loaded.filter(({ insertions }) => this.#variables.has(insertions.variable));
  }

  /**
   * Looks for probes in a text. V8 quotes a function's text in some of its errors, and a debugger's API returns whole
   * scripts.
   */
  checkText(text: string): void {
    const variables = variablesIn(text);
    for (const variable of variables) this.#variables.add(variable);
    if (variables.length === 0 && text.includes(PROBE_START)) this.noteUnknownModule();
  }

  /**
   * Checks whether probes have changed an error's message. `assert` takes its caller's column straight from V8, and
   * quotes the code that it finds there, so a probe that shifts the column changes the quote.
   */
  checkError(error: unknown, module?: ProbedModule, site?: NodeJS.CallSite): void {
    if (!types.isNativeError(error)) return;
    const ownProperty = (key: string): unknown => Reflect.getOwnPropertyDescriptor(error, key)?.value;
    const message = ownProperty('message');
    if (typeof message !== 'string') return;
    this.checkText(message);
    if (!module || !site || ownProperty('code') !== 'ERR_ASSERTION' || !ASSERT_MESSAGE.test(message)) return;
    const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
    if (line === 1 || module.plainColumn(line, column) !== column)
      this.#variables.add(module.insertions.variable);
  }

  noteUnknownModule(): void {
    this.#isOfUnknownModule = true;
  }
}
