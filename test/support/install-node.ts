import { installFromCondaForge } from './install-conda';

/** Installs Node once, and returns its folder. Node's makers publish none to a registry. */
export const installNode = (version: string, { forWindows = false } = {}): string =>
  installFromCondaForge('nodejs', version, {
    folder: `node-${version}${forWindows ? '-windows' : ''}`,
    forWindows,
  });
