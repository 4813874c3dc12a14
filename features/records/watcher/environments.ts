/**
 * Lets a background Jest run each shell's tests with that shell's environment variables. A shell is refused if only a
 * restart could give it the same results as a new Jest. That is the case if Node, the config or the package.json script
 * has read a variable whose value differs in that shell.
 */
import { delimiter, join } from 'node:path';
import { pathVariable } from '../../../common/environment';
import { textOf } from '../../../common/folders';
import { listed } from '../../../common/text';
import type { DifferingVariable } from '../../../protocol/messages';
import { keyedDigest } from '../../../protocol/proof';
import { refusal } from '../../../session/commands/replies';
import type { Sender } from '../../../session/hub';
import { usesOfConfig } from '../observer/config-uses';
import { EVERY_VARIABLE, READ_NATIVELY } from '../observer/variables';
import type { ChangeTracker } from './change-tracker';
import { Variables } from './inputs/variables';

/**
 * The variables that are set for the script as a package manager would set them, whatever values the calling shell has.
 */
const SET_FOR_SCRIPT = /^npm_(lifecycle_event$|package_)/;

export class Environments {
  readonly #startingVariables: Variables;
  readonly #bySender = new WeakMap<Sender, Variables>();

  constructor(private readonly changes: ChangeTracker) {
    this.#startingVariables = changes.world.variables;
  }

  /** Returns a key that is equal for clients with the same environment, whose runs may therefore be shared. */
  keyOf(sender: Sender | undefined): string {
    return this.#variablesOf(sender).fingerprint(EVERY_VARIABLE);
  }

  /**
   * Remembers how a client's environment differs from the starting one. Throws a refusal if that needs a restart of
   * Jest.
   */
  set(sender: Sender, differing: DifferingVariable[]): void {
    const { globalSetups } = this.changes.world;
    const readAtStart = new Set([
      ...(usesOfConfig()?.variables ?? [EVERY_VARIABLE]),
      ...globalSetups.variablesOfLoading,
    ]);
    // npx sets it to Node's path, which is compared anyway, and Jest reads it as the config loads to recognise a CI service.
    readAtStart.delete('NODE');
    const scripts = textOf(join(process.cwd(), 'package.json'));
    const values = { ...this.#startingVariables.values };
    const needingRestart = differing.flatMap((variable) => {
      const { name } = variable;
      if (SET_FOR_SCRIPT.test(name)) return [];
      const isInScript = [`$${name}`, `\${${name}`, `%${name}%`].some((spelling) =>
        scripts.includes(spelling),
      );
      const isRead =
        READ_NATIVELY.test(name) || readAtStart.has(name) || readAtStart.has(EVERY_VARIABLE) || isInScript;
      const value = isRead ? null : valueForTests(values[name], variable, name === pathVariable(values));
      if (value === null) return name;
      if (value === undefined) delete values[name];
      else values[name] = value;
      return [];
    });
    if (needingRestart.length > 0)
      throw refusal(
        'needs-restart',
        `Jest has read ${listed(needingRestart, 5)} as it started. Restart it for another value.`,
      );
    this.#bySender.set(sender, new Variables(values, this.#startingVariables.root));
  }

  isEntered(sender: Sender | undefined): boolean {
    return this.changes.world.variables.fingerprint(EVERY_VARIABLE) === this.keyOf(sender);
  }

  /**
   * Switches `process.env` to the client's environment. Call it only between runs. Returns whether any variable has
   * changed, in which case a look at the disk follows.
   */
  enter(sender: Sender | undefined): boolean {
    const { world } = this.changes;
    const [before, wanted] = [world.variables, this.#variablesOf(sender)];
    if (this.isEntered(sender)) return false;
    const names = Object.keys({ ...before.values, ...wanted.values }).filter(
      (name) => before.values[name] !== wanted.values[name],
    );
    for (const name of names) {
      if (wanted.values[name] === undefined) delete process.env[name];
      else process.env[name] = wanted.values[name];
    }
    world.variables = wanted;
    world.compilerInputs.variablesChanged(names);
    this.changes.lookAgain();
    return true;
  }

  #variablesOf(sender: Sender | undefined): Variables {
    return (sender && this.#bySender.get(sender)) ?? this.#startingVariables;
  }
}

/**
 * Returns the value that the tests should get for a variable, or undefined to unset it. Returns null if something
 * between the starting shell and Jest changed the variable, because what it would make of the new value is not known.
 */
function valueForTests(
  valueInJest: string | undefined,
  { value, was }: DifferingVariable,
  isPath: boolean,
): string | undefined | null {
  if ((valueInJest === undefined ? undefined : keyedDigest(valueInJest)) === was) return value;
  // For a script, the project's own program folders are put in front of the shell's PATH. Those folders are kept.
  const folders = isPath && value !== undefined ? (valueInJest?.split(delimiter) ?? []) : [];
  const shellPathStart = folders.findIndex(
    (_, index) => keyedDigest(folders.slice(index).join(delimiter)) === was,
  );
  return shellPathStart < 0 ? null : [...folders.slice(0, shellPathStart), value].join(delimiter);
}
