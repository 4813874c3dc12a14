/**
 * Observes whether this process talks to a server in another process. What such a server answers is not an input that
 * can be checked later. A server that this process has started itself, as supertest does, does not count.
 */
import dgram from 'node:dgram';
import dns from 'node:dns';
import net from 'node:net';
import { hostname } from 'node:os';

interface Destination {
  path?: unknown;
  port?: unknown;
  host?: unknown;
}

/** Puts a proxy in place of a function, which calls `before` with the receiver and the arguments of each call. */
export type Tap = (owner: object, name: string, before: (self: unknown, args: unknown[]) => void) => void;

const THIS_MACHINE = /^(localhost|127\..*|0\.0\.0\.0|::1?|::ffff:127\..*|)$/i;

export function observeServers(tap: Tap, onServer: () => void): void {
  let ownServers: WeakRef<net.Server | dgram.Socket>[] = [];
  const addOwn = (server: unknown) => {
    ownServers = [...ownServers.filter((each) => each.deref()), new WeakRef(server as net.Server)];
  };
  const noteUnlessOwn = (destination: Destination) => {
    if (!ownServers.some((server) => isAt(addressOf(server.deref()), destination))) onServer();
  };
  tap(net.Server.prototype, 'listen', addOwn);
  tap(net.Socket.prototype, 'connect', (_socket, args) => noteUnlessOwn(destinationOf(args)));
  tap(dgram.Socket.prototype, 'bind', addOwn);
  tap(dgram.Socket.prototype, 'connect', (_socket, [port, host]) => noteUnlessOwn({ port, host }));
  tap(dgram.Socket.prototype, 'send', (_socket, args) => {
    // The port is the last number, and the host follows it. A connected socket takes neither.
    const at = args.findLastIndex((each) => typeof each === 'number');
    if (at >= 0) noteUnlessOwn({ port: args[at], host: args[at + 1] });
  });
  for (const owner of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype])
    for (const name of Object.keys(owner).filter((each) => /^(lookup|resolve|reverse)/.test(each)))
      tap(owner, name, (_self, [host]) => (isThisMachine(host) ? undefined : onServer()));
}

/** `net.connect` hands the socket its arguments as one array, with the options first. */
function destinationOf(args: unknown[]): Destination {
  const [first, second] = Array.isArray(args[0]) ? (args[0] as unknown[]) : args;
  if (typeof first === 'object' && first) return first;
  return Number.isNaN(Number(first)) ? { path: first } : { port: first, host: second };
}

function addressOf(server: net.Server | dgram.Socket | undefined): net.AddressInfo | string | null {
  try {
    return server?.address() ?? null;
  } catch {
    // A UDP socket throws after it has been closed.
    return null;
  }
}

function isAt(address: net.AddressInfo | string | null, { path, port, host }: Destination): boolean {
  if (address === null || typeof address === 'string') return address !== null && address === path;
  return !path && address.port === Number(port) && (isThisMachine(host) || host === address.address);
}

const isThisMachine = (host: unknown): boolean =>
  typeof host !== 'string' || THIS_MACHINE.test(host) || host === hostname();
