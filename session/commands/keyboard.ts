import { isCalledByJestCore } from '../user-jest';

export type Press = (key: string) => void;

type Listener = (...args: never[]) => void;

/**
 * Gets hold of the watcher's key handler. Jest attaches that handler to stdin after it has loaded its plugins, just
 * before its first run. `onAttach` gets Jest's handler, and returns the handler that typed keys should go to instead.
 *
 * Jest attaches its handler only to a terminal. Any other stdin is made to look like a terminal for that moment, and is
 * never read.
 */
export function interceptKeys(stdin: NodeJS.ReadStream, onAttach: (press: Press) => Press): void {
  const isTerminal = typeof stdin.setRawMode === 'function';
  const overrides: string[] = [];
  const override = (name: string, value: unknown) => {
    Object.defineProperty(stdin, name, { value, configurable: true, writable: true });
    overrides.push(name);
  };

  if (!isTerminal) {
    override('setRawMode', () => {
      override('resume', () => stdin);
      override('setEncoding', () => stdin);
      return stdin;
    });
  }
  const on = stdin.on.bind(stdin) as (event: string, listener: Listener) => unknown;
  override('on', function intercept(event: string, listener: Listener) {
    // Another plugin may listen to stdin too.
    if (event !== 'data' || !isCalledByJestCore(intercept)) return on(event, listener);
    for (const name of overrides) Reflect.deleteProperty(stdin, name);
    const onTyped = onAttach(listener as Press);
    return isTerminal ? on('data', onTyped) : stdin;
  });
}
