import { installFromCondaForge } from './install-conda';

/** The oldest Node that the package allows, and the newest with long-term support. */
export const NODES = ['20.20.2', '26.10.0'];

/** Installs Node once, and returns its folder. Node's makers publish none to a registry. */
export const installNode = (version: string, { forWindows = false } = {}): string =>
  installFromCondaForge('nodejs', version, {
    folder: `node-${version}${forWindows ? '-windows' : ''}`,
    forWindows,
  });
