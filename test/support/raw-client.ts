import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { WebSocket } from 'ws';
import { SocketFolder } from '../../protocol/socket-folder';
import { onTestEnd } from './cleanup';
import type { Project } from './project';
import { until } from './until';

/** A client with none of our logic in it, as someone would write from docs/protocol.md. */
export async function rawClient(project: Project) {
  const card = await until(() =>
    readdirSync(project.socketFolder).find((name) => /^jest-.*json$/.test(name)),
  );
  const address = new SocketFolder(project.socketFolder).socketOf(card!.replace('.json', ''));
  const socket = new WebSocket('ws://localhost/', { createConnection: () => connect(address) });
  const received: any[] = [];
  socket.on('message', (data) => received.push(JSON.parse(String(data)))).on('error', () => {});
  const closed = new Promise<number>((done) => socket.on('close', done));
  onTestEnd(() => socket.terminate());
  await until(() => received.some(({ type }) => type === 'synced'));
  return {
    socket,
    received,
    closed,
    /** Sends one message, and returns the next reply. */
    ask(message: unknown): Promise<any> {
      const from = received.length;
      socket.send(typeof message === 'string' ? message : JSON.stringify(message));
      return until(() => received.slice(from).find(({ type }) => type === 'reply'));
    },
  };
}
