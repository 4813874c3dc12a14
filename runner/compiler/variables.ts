/** Tracks which environment variables the transformers read and set. */
import { replaceProcessEnv } from '../../common/process-env';
import { READ_NATIVELY } from '../../features/records/observer/variables';
import { applyChanges, changesBetween } from '../environment';
import type { Environment, EnvironmentChanges } from '../messages';

export class Variables {
  /** The variables that the transformers have set or deleted. */
  readonly written: EnvironmentChanges = {};
  readonly #realEnv = process.env;
  readonly #read = new Set<string | symbol>();
  #wereListed = false;
  #runEnv: Environment | undefined;
  #currentEnv: Environment = {};

  constructor() {
    const write = (name: string | symbol, value: string | null) => {
      this.#read.add(name);
      if ((this.#realEnv[String(name)] ?? null) !== value) this.written[String(name)] = value;
      return Boolean(applyChanges(this.#realEnv, { [String(name)]: value }));
    };
    const observed = new Proxy(this.#realEnv, {
      get: (env, name) => this.#read.add(name) && (Reflect.get(env, name) as unknown),
      has: (env, name) => this.#read.add(name) && name in env,
      ownKeys: (env) => {
        this.#wereListed = true;
        return Reflect.ownKeys(env);
      },
      set: (_, name, value) => write(name, String(value)),
      deleteProperty: (_, name) => write(name, null),
    });
    replaceProcessEnv(observed, () => {
      for (const name of Object.keys(observed)) this.#read.add(name);
    });
  }

  get namesRead(): string[] {
    return [...this.#read].filter((name) => typeof name === 'string');
  }

  /**
   * Applies a run's variables, which a `globalSetup` may have changed. Returns the name of a changed variable that the
   * transformers depend on, if there is one.
   */
  beginRun(env: Environment): string | undefined {
    const previousEnv = this.#runEnv ?? (this.#currentEnv = env);
    this.#runEnv = env;
    const matters = (name: string) =>
      READ_NATIVELY.test(name) || (this.#wereListed && name in previousEnv !== name in env);
    return (
      this.follow({}) ??
      Object.keys(changesBetween(previousEnv, env)).find(
        (name) => matters(name) && !this.#wasSetByTransformer(name, env),
      )
    );
  }

  /**
   * Applies the changes that the worker has made since the run began. Returns the name of a changed variable that the
   * transformers have read, if there is one.
   */
  follow(workerChanges: EnvironmentChanges): string | undefined {
    const wanted = applyChanges({ ...this.#runEnv }, workerChanges);
    const changes = changesBetween(this.#currentEnv, wanted);
    this.#currentEnv = wanted;
    const inUse = Object.keys(changes).find(
      (name) => this.#read.has(name) && !this.#wasSetByTransformer(name, wanted),
    );
    applyChanges(this.#realEnv, changes);
    return inUse;
  }

  /**
   * Whether the variable has the value that a transformer gave it. Jest's main process loads the transformers too, so
   * the variables that they set come back to the compiler with the next run.
   */
  #wasSetByTransformer(name: string, env: Environment): boolean {
    return this.written[name] === (env[name] ?? null);
  }
}
