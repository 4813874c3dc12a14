import { createClient } from './connect';
import { print } from './output';

/** Goes on until it is interrupted, across restarts of Jest. */
export async function events(): Promise<number> {
  const client = createClient();
  client.on('event', (event, jest) => print(JSON.stringify({ ...event, pid: jest.info.pid })));
  const interrupted = new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop));
  await client.start();
  await interrupted;
  client.close();
  return 0;
}
