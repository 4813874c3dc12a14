import { join } from 'node:path';
import { installFromCondaForge } from './install-conda';

/** Installs Neovim once, and returns its program. Debian's is too old to draw inlay hints. */
export const installNeovim = (): string => join(installFromCondaForge('nvim', '0.12.2'), 'bin', 'nvim');
