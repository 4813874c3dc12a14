/**
 * The safety net under hiding.ts. V8 and Node read a module's code in a few ways that cannot be intercepted. This module
 * notices when a test file has come across probes in one of those, so that the file can run again without them.
 */
import { types } from 'node:util';
import { PROBE_START } from '../shared/instrumented-module';
import type { ProbedModule } from './probed-module';

const VARIABLE = /__tether_[0-9a-f]{12}/g;
/** The two messages that `assert(value)` makes up, depending on whether it finds the call in the source. */
const ASSERT_MESSAGE = /^The expression evaluated to a falsy value|== true$/;

/** The names of the probes' variables that the text mentions. */
export const variablesIn = (text: string): string[] => text.match(VARIABLE) ?? [];

export class Sightings {
  readonly #variables = new Set<string>();
  /** Probes were seen, but nothing tells whose they were. */
  #isOfUnknownModule = false;

  get isEmpty(): boolean {
    return !this.#isOfUnknownModule && this.#variables.size === 0;
  }

  /** The modules, of those that were loaded with probes, that must run without them. */
  among(loaded: ProbedModule[]): ProbedModule[] {
    if (this.#isOfUnknownModule) return loaded;
    return loaded.filter(({ insertions }) => this.#variables.has(insertions.variable));
  }

  /** V8 quotes a function's text in some of its errors, and a debugger's API gives out whole scripts. */
  checkText(text: string): void {
    const variables = variablesIn(text);
    for (const variable of variables) this.#variables.add(variable);
    if (variables.length === 0 && text.includes(PROBE_START)) this.noteUnknownModule();
  }

  /** `assert` takes its caller's column straight from V8, and quotes the code that it finds there. */
  checkError(error: unknown, module?: ProbedModule, site?: NodeJS.CallSite): void {
    if (!types.isNativeError(error)) return;
    const own = (key: string): unknown => Reflect.getOwnPropertyDescriptor(error, key)?.value;
    const message = own('message');
    if (typeof message !== 'string') return;
    this.checkText(message);
    if (!module || !site || own('code') !== 'ERR_ASSERTION' || !ASSERT_MESSAGE.test(message)) return;
    const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
    if (line === 1 || module.plainColumn(line, column) !== column)
      this.#variables.add(module.insertions.variable);
  }

  noteUnknownModule(): void {
    this.#isOfUnknownModule = true;
  }
}
