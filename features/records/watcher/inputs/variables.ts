import { digestOf } from '../../observer/fingerprints';
import { EVERY_VARIABLE, SHELL_LOCATION_VARIABLES } from '../../observer/variables';

type Values = Readonly<Record<string, string | undefined>>;

/** The environment that tests are given, before `globalSetup` adds to it. */
export class Variables {
  readonly #fingerprints = new Map<string, string>();

  constructor(readonly values: Values) {}

  /** A value may be a secret, so the fingerprint is only a hash of it. */
  fingerprint(name: string): string {
    let fingerprint = this.#fingerprints.get(name);
    if (fingerprint === undefined) this.#fingerprints.set(name, (fingerprint = this.#hash(name)));
    return fingerprint;
  }

  #hash(name: string): string {
    const names = Object.keys(this.values);
    // Windows ignores the case of a name.
    const matchesName = (each: string) =>
      name === EVERY_VARIABLE
        ? !SHELL_LOCATION_VARIABLES.test(each)
        : each === name || (process.platform === 'win32' && each.toUpperCase() === name.toUpperCase());
    return digestOf(
      JSON.stringify(
        names
          .filter(matchesName)
          .sort()
          .map((each) => [each, this.values[each]]),
      ),
    );
  }
}
