/**
 * The folder in which Jests and clients find each other. Each of them keeps a socket there, and a card, which is a
 * small JSON file that names its project. The default folder depends only on the user, because the two ends rarely have
 * the same environment.
 */
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { release, uptime, userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { isWindowsPath } from './paths';
import { TetherError } from './tether-error';

export type Role = 'jest' | 'client';

export interface Card {
  /** `<role>-<random hex>`, which is also the name of the card's file and of its socket. */
  name: string;
  /** The folders that this end cares about, as Jest spells them. They are unknown if only the socket is left. */
  roots?: string[];
  /** The card was written under another kernel, which shares only the folder with this one. */
  isForeign?: boolean;
}

/** The longest socket path that macOS allows. Linux allows four more bytes, and Node silently truncates a longer path. */
const SOCKET_PATH_BYTES = 103;
const onWindows = process.platform === 'win32';
/** A container has its host's kernel, unless it runs in a virtual machine. */
const kernel = () => (onWindows ? 'win32' : `${process.platform} ${release()}`);

export const FOLDER_REMEDY =
  'Set JEST_TETHER_DIR, and the same socket folder in the editor, to a short path that is yours.';

export class SocketFolder {
  readonly path: string;

  constructor(chosen = process.env.JEST_TETHER_DIR) {
    this.path = resolve(chosen || defaultFolder());
    mkdirSync(this.path, { recursive: true, mode: 0o700 });
    if (onWindows) return;
    // Whoever owns a link can point it elsewhere later, so the link and its target must both be ours.
    const target = statSync(this.path);
    if ([lstatSync(this.path), target].some(({ uid }) => uid !== process.getuid?.())) {
      throw new TetherError('it belongs to another user');
    }
    if (target.mode & 0o022) throw new TetherError('other users can write to it');
  }

  socketOf(name: string): string {
    if (onWindows) return `\\\\.\\pipe\\jest-tether-${name}`;
    const socket = join(this.path, `${name}.sock`);
    if (Buffer.byteLength(socket) > SOCKET_PATH_BYTES) {
      throw new TetherError(`a socket's path may have ${SOCKET_PATH_BYTES} bytes at most`);
    }
    return socket;
  }

  cardOf(name: string): string {
    return join(this.path, `${name}.json`);
  }

  /**
   * Call this only once the socket is listening, because a card whose socket does not answer is treated as a leftover.
   */
  publish({ name, roots }: Card): void {
    const temporary = join(this.path, `${name}.draft`);
    writeFileSync(temporary, JSON.stringify({ roots, kernel: kernel() }), { mode: 0o600 });
    renameSync(temporary, this.cardOf(name));
  }

  /**
   * Lists the ends in the folder. A socket without a card counts too, because /tmp cleaners delete old cards but not
   * sockets.
   */
  cards(): Card[] {
    const files = new Set(readdirSync(this.path));
    const names = [...files].flatMap(
      (file) => /^((?:jest|client)-[0-9a-f]{1,16})\.(json|sock)$/.exec(file)?.[1] ?? [],
    );
    return [...new Set(names)].map((name) => ({
      name,
      ...(files.has(`${name}.json`) && readCard(this.cardOf(name))),
    }));
  }

  /**
   * Removes the files of a socket that did not answer. A socket without a card is kept, because it may be about to
   * listen.
   */
  removeLeftover(name: string): void {
    if (existsSync(this.cardOf(name))) this.remove(name);
  }

  remove(name: string): void {
    for (const ending of ['sock', 'draft', 'json']) {
      try {
        rmSync(join(this.path, `${name}.${ending}`), { force: true });
      } catch {
        // The next start tries again.
      }
    }
  }
}

export function defaultFolder(): string {
  if (onWindows) return join(userInfo().homedir, 'AppData', 'Local', 'jest-tether');
  return `/tmp/jest-tether-${process.getuid?.()}`;
}

function readCard(file: string): Omit<Card, 'name'> {
  try {
    const card = JSON.parse(readFileSync(file, 'utf8')) as { roots: unknown[]; kernel?: unknown };
    const roots = card.roots.filter((root) => typeof root === 'string');
    // If a card does not name its kernel, the form of its roots decides. A client's roots include those of its
    // `pathMap`, so one root in this platform's form is enough to make the card local.
    const differs = card.kernel
      ? card.kernel !== kernel()
      : roots.length > 0 && roots.every((root) => isWindowsPath(root) !== onWindows);
    // A card from before the last boot is a leftover and not foreign, although it may name the kernel from before an
    // update.
    return { roots, isForeign: differs && statSync(file).mtimeMs > Date.now() - uptime() * 1000 };
  } catch {
    return { roots: [] };
  }
}
