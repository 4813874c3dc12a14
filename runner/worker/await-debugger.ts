import inspector from 'node:inspector';

/**
 * Blocks until a debugger has attached and given its go-ahead. Node forgets a go-ahead that comes before the wait has
 * begun, and then waits for ever. So the address is announced only when Node reports that it is waiting.
 */
export function awaitDebugger(announce: (url: string | undefined) => void): void {
  // NODE_OPTIONS may have opened it on another address.
  inspector.close();
  inspector.open(0, '127.0.0.1');
  const session = new inspector.Session();
  session.connect();
  session.once('NodeRuntime.waitingForDebugger', () => announce(inspector.url()));
  session.post('NodeRuntime.enable', (error) => {
    // Older releases of Node have no such report.
    if (error) announce(inspector.url());
  });
  inspector.waitForDebugger();
  session.disconnect();
}
