/** The commands `store` and `store clear`. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { checkoutAround } from '../../common/checkout';
import {
  bytesOf,
  projectFolderIn,
  STORE_VARIABLE,
  storedFilesIn,
  storeFolderOf,
} from '../../common/store-folder';
import { withoutControls } from '../../common/text';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { badArguments, type ParsedArguments } from '../arguments';
import { print } from '../output';
import { projectRoot } from '../project';

export function store({ operands: [action], options }: ParsedArguments): number {
  if (action !== undefined && action !== 'clear')
    throw badArguments(`"store" takes only "clear", not "${action}".`);
  const root = checkoutAround(projectRoot());
  const folder = storeFolderOf(root);
  if (!folder) {
    print(
      options.json
        ? JSON.stringify({ folder: null, bytes: 0 })
        : `The store is off, because ${STORE_VARIABLE} is "off".`,
    );
    return 0;
  }
  const own = projectFolderIn(folder, root);
  if (action) clear(own);
  const bytes = bytesOf(['entries', 'parts'].flatMap((name) => storedFilesIn(join(own, name))));
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  const sentence = action
    ? "This project's results have been removed."
    : `This project's results take ${size}.`;
  print(options.json ? JSON.stringify({ folder, bytes }) : `${withoutControls(folder)}\n${sentence}`);
  return 0;
}

function clear(folder: string): void {
  try {
    // The entries go first, so that no Jest finds an entry whose parts are gone and calls the store damaged.
    for (const path of [join(folder, 'entries'), folder])
      rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    throw new TetherError(
      `The store cannot be emptied: ${messageOf(error)}. Check its permissions.`,
      'cannot-write',
    );
  }
}
