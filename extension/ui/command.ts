import { commands, type Disposable } from 'vscode';
import { showError } from '../log';

/** Registers `jestTether.<name>`. What it throws is shown to the user. */
export function command(name: string, run: (...args: unknown[]) => unknown): Disposable {
  return commands.registerCommand(`jestTether.${name}`, async (...args: unknown[]) => {
    try {
      await run(...args);
    } catch (error) {
      showError(error);
    }
  });
}
