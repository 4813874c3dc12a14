/** Which environment variables the transformers read and set. */
import { READ_NATIVELY } from '../../features/records/observer/variables';
import { applyChanges, changesBetween } from '../environment';
import type { Environment, EnvironmentChanges } from '../messages';

export class Variables {
  /** What the transformers have set or deleted. */
  readonly written: EnvironmentChanges = {};
  readonly #real = process.env;
  readonly #read = new Set<string | symbol>();
  #wereListed = false;
  #ofRun: Environment | undefined;
  #current: Environment = {};

  constructor() {
    const write = (name: string | symbol, value: string | null) => {
      this.#read.add(name);
      if ((this.#real[String(name)] ?? null) !== value) this.written[String(name)] = value;
      return Boolean(applyChanges(this.#real, { [String(name)]: value }));
    };
    process.env = new Proxy(this.#real, {
      get: (env, name) => this.#read.add(name) && (Reflect.get(env, name) as unknown),
      has: (env, name) => this.#read.add(name) && name in env,
      ownKeys: (env) => {
        this.#wereListed = true;
        return Reflect.ownKeys(env);
      },
      set: (_, name, value) => write(name, String(value)),
      deleteProperty: (_, name) => write(name, null),
    });
  }

  get namesRead(): string[] {
    return [...this.#read].filter((name) => typeof name === 'string');
  }

  /** Takes on a run's variables, which a `globalSetup` may have changed. Returns a changed one that was in use. */
  beginRun(env: Environment): string | undefined {
    const before = this.#ofRun ?? (this.#current = env);
    this.#ofRun = env;
    const matters = (name: string) =>
      READ_NATIVELY.test(name) || (this.#wereListed && name in before !== name in env);
    return (
      this.follow({}) ??
      Object.keys(changesBetween(before, env)).find((name) => matters(name) && !this.#isOwn(name, env))
    );
  }

  /** Takes on what the worker has changed since the run began. Returns a changed variable that was in use. */
  follow(ofWorker: EnvironmentChanges): string | undefined {
    const wanted = applyChanges({ ...this.#ofRun }, ofWorker);
    const changes = changesBetween(this.#current, wanted);
    this.#current = wanted;
    const inUse = Object.keys(changes).find((name) => this.#read.has(name) && !this.#isOwn(name, wanted));
    applyChanges(this.#real, changes);
    return inUse;
  }

  /** Jest's main process loads the transformers too, so what they set comes back to us with the next run. */
  #isOwn(name: string, env: Environment): boolean {
    return this.written[name] === (env[name] ?? null);
  }
}
