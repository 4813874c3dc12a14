/**
 * Lets a background Jest run each shell's tests in that shell's environment. It refuses where only a restart would give
 * the same: where Node, the config or the script has read a variable that differs.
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

/** The script is given these whatever the caller has, as a package manager would give them. */
const SET_FOR_SCRIPT = /^npm_(lifecycle_event$|package_)/;

export class Environments {
  readonly #started: Variables;
  readonly #bySender = new WeakMap<Sender, Variables>();

  constructor(private readonly changes: ChangeTracker) {
    this.#started = changes.world.variables;
  }

  /** Equal for clients whose runs may be shared. */
  keyOf(sender: Sender | undefined): string {
    return this.#of(sender).fingerprint(EVERY_VARIABLE);
  }

  /** Throws the refusal. */
  set(sender: Sender, differing: DifferingVariable[]): void {
    const { globalSetups } = this.changes.world;
    const readOnce = new Set([
      ...(usesOfConfig()?.variables ?? [EVERY_VARIABLE]),
      ...globalSetups.variablesOfLoading,
    ]);
    const scripts = textOf(join(process.cwd(), 'package.json'));
    const values = { ...this.#started.values };
    const fixed = differing.flatMap((variable) => {
      const { name } = variable;
      if (SET_FOR_SCRIPT.test(name)) return [];
      const isInScript = [`$${name}`, `\${${name}`, `%${name}%`].some((spelling) =>
        scripts.includes(spelling),
      );
      const isRead =
        READ_NATIVELY.test(name) || readOnce.has(name) || readOnce.has(EVERY_VARIABLE) || isInScript;
      const value = isRead ? null : valueForTests(values[name], variable, name === pathVariable(values));
      if (value === null) return name;
      if (value === undefined) delete values[name];
      else values[name] = value;
      return [];
    });
    if (fixed.length > 0)
      throw refusal(
        'needs-restart',
        `Jest has read ${listed(fixed, 5)} as it started. Restart it for another value.`,
      );
    this.#bySender.set(sender, new Variables(values));
  }

  isEntered(sender: Sender | undefined): boolean {
    return this.changes.world.variables.fingerprint(EVERY_VARIABLE) === this.keyOf(sender);
  }

  /** Call only between runs. Returns whether that has changed anything, which the next look then takes in. */
  enter(sender: Sender | undefined): boolean {
    const { world } = this.changes;
    const [before, wanted] = [world.variables, this.#of(sender)];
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

  #of(sender: Sender | undefined): Variables {
    return (sender && this.#bySender.get(sender)) ?? this.#started;
  }
}

/** Null where something between the first shell and Jest has changed the value, and so might do so in another way now. */
function valueForTests(
  inJest: string | undefined,
  { value, was }: DifferingVariable,
  isPath: boolean,
): string | undefined | null {
  if ((inJest === undefined ? undefined : keyedDigest(inJest)) === was) return value;
  // A script has the project's programs ahead of the shell's.
  const folders = isPath && value !== undefined ? (inJest?.split(delimiter) ?? []) : [];
  const at = folders.findIndex((_, index) => keyedDigest(folders.slice(index).join(delimiter)) === was);
  return at < 0 ? null : [...folders.slice(0, at), value].join(delimiter);
}
