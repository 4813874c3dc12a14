/** The entry point of the background process. Like an editor, it starts Jests of its own, which end with it. */
import { createServer, type Socket } from 'node:net';
import { messageOf } from '../../protocol/tether-error';
import { BackgroundProcess } from './background-process';
import { ControlSocket } from './control-socket';

async function main(root: string): Promise<void> {
  const control = new ControlSocket(root);
  const server = createServer();
  const earlySockets: Socket[] = [];
  server.on('connection', (socket) => earlySockets.push(socket.on('error', () => {})));
  const claim = await control.claim(server);
  if (!claim) return;
  const background = new BackgroundProcess(root, control.outputFile, () => claim.isReachable());
  for (const socket of earlySockets) void background.serve(socket);
  server.removeAllListeners('connection').on('connection', (socket) => void background.serve(socket));
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => background.stop());
  process.send?.({}, () => {});
  await background.stopped;
  claim.release();
}

main(process.argv[2] ?? '').then(
  () => process.exit(),
  (error: unknown) => process.send?.({ failure: messageOf(error) }, () => process.exit(1)),
);
