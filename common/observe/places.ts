import { homedir, tmpdir } from 'node:os';
import { sep } from 'node:path';
import { realPath } from '../../protocol/paths';
import { ancestorsOf } from '../folders';
import { isCheckout } from '../jest-files';
import type { Places } from './uses';

/** The project is the whole checkout, since a package's tests may use its neighbours. A home folder is no project. */
export function placesAround(rootDir: string, ignoredFolders: string[] = []): Places {
  const checkout = ancestorsOf(rootDir).find(isCheckout);
  return {
    root: checkout && checkout !== homedir() ? checkout : rootDir,
    temporaryFolder: realPath(tmpdir()),
    ignored: ignoredFolders.map((folder) => folder + sep),
  };
}
