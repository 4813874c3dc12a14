/** Observes which environment variables are read. */
import { replaceProcessEnv } from '../../../common/process-env';
import { callers, isJestsOwn } from './callers';
import { isObserving } from './file-system';

/** A name that stands for all variables, including those that are not set. */
export const EVERY_VARIABLE = '*';

/** Variables that Node, ICU, OpenSSL or the system's loader read, where no read can be observed. */
export const READ_NATIVELY = /^(NODE_|UV_|LANG|LC_|TZ$|ICU_|OPENSSL_|SSL_|LD_|DYLD_|HOME$|TMPDIR$|TE?MP$)/;

/**
 * Variables that only say where a shell or a socket is, or which command ran last. Windows keeps each drive's current
 * folder under a name such as `=C:`.
 */
export const SHELL_LOCATION_VARIABLES = /^(PWD|OLDPWD|INIT_CWD|SHLVL|_|=.*|JEST_TETHER_DIR)$/;

export interface VariableListener {
  read(name: string): void;
  wrote(name: string): void;
}

/**
 * Returns a proxy for `env` that reports reads and writes. Listing the variables does not count as a read. Listing them
 * and then reading each one in order is a copy, as in `{ ...process.env }`. A copy counts as a read of every variable,
 * unless Jest or Node makes it.
 */
export function observedVariables(env: NodeJS.ProcessEnv, listener: VariableListener): NodeJS.ProcessEnv {
  let listing:
    { names: (string | symbol)[]; described: number; copied: number; isUsers: boolean } | undefined;
  const read = (name: string | symbol) => {
    if (typeof name !== 'string' || !isObserving() || name in Object.prototype) return;
    if (!isReadOfCiDetection(name)) listener.read(name);
  };
  const wrote = (name: string | symbol) => typeof name === 'string' && listener.wrote(name);
  return new Proxy(env, {
    ownKeys(target) {
      const names = Reflect.ownKeys(target);
      listing = isObserving() ? { names, described: 0, copied: 0, isUsers: isCalledByUser() } : undefined;
      return names;
    },
    getOwnPropertyDescriptor(target, name) {
      if (listing?.names[listing.described] === name) listing.described++;
      else read(name);
      return Reflect.getOwnPropertyDescriptor(target, name);
    },
    get(target, name): unknown {
      const copy = listing?.names[listing.copied] === name ? listing : undefined;
      if (!copy || copy.isUsers) read(name);
      if (copy && ++copy.copied === copy.names.length && copy.isUsers) read(EVERY_VARIABLE);
      return Reflect.get(target, name);
    },
    has: (target, name) => (read(name), Reflect.has(target, name)),
    set: (target, name, value) => (wrote(name), Reflect.set(target, name, value)),
    deleteProperty: (target, name) => (wrote(name), Reflect.deleteProperty(target, name)),
  });
}

/** Observes this process's own `process.env`, and returns the function that stops that. */
export function observeProcessEnv(listener: VariableListener): () => void {
  return replaceProcessEnv(observedVariables(process.env, listener), () => {
    if (isObserving()) listener.read(EVERY_VARIABLE);
  });
}

function isCalledByUser(): boolean {
  const [caller = ''] = callers();
  return !caller.startsWith('node:') && !isJestsOwn(caller);
}

/** Jest's ci-info reads NODE only to recognise Heroku's build machines. npx sets that variable, and must not outdate every test. */
const isReadOfCiDetection = (name: string): boolean => name === 'NODE' && isCalledByCiInfo();

export const isCalledByCiInfo = (): boolean => /[\\/]node_modules[\\/]ci-info[\\/]/.test(callers()[0] ?? '');
