import { withRootToken } from '../../../../common/checkout';
import { digestOf } from '../../observer/fingerprints';
import { EVERY_VARIABLE, SHELL_LOCATION_VARIABLES } from '../../observer/variables';

const OUR_OWN = /^JEST_TETHER/;

type Values = Readonly<Record<string, string | undefined>>;

/** The environment that tests are given, before `globalSetup` adds to it. */
export class Variables {
  readonly #fingerprints = new Map<string, string>();

  /** `root` is the root of the checkout, which the values of variables such as PATH mention. */
  constructor(
    readonly values: Values,
    readonly root: string,
  ) {}

  /** A value may be a secret, so the fingerprint is only a hash of it. */
  fingerprint(name: string): string {
    let fingerprint = this.#fingerprints.get(name);
    if (fingerprint === undefined) this.#fingerprints.set(name, (fingerprint = this.#hash(name)));
    return fingerprint;
  }

  /** Returns one fingerprint for all the variables whose names match. */
  fingerprintOfAll(matches: (name: string) => boolean): string {
    const names = Object.keys(this.values).filter(matches).sort();
    return digestOf(withRootToken(JSON.stringify(names.map((name) => [name, this.values[name]])), this.root));
  }

  #hash(name: string): string {
    if (name === EVERY_VARIABLE)
      return this.fingerprintOfAll((each) => !SHELL_LOCATION_VARIABLES.test(each) && !OUR_OWN.test(each));
    // Windows ignores the case of a name.
    return this.fingerprintOfAll(
      (each) => each === name || (process.platform === 'win32' && each.toUpperCase() === name.toUpperCase()),
    );
  }
}
