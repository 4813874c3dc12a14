/** The extension's log, its notifications, and the output of the editor's own Jests. */
import { commands, window, type Disposable, type OutputChannel } from 'vscode';
import type { Setup } from '../project/setups/setups';
import { messageOf, TetherError } from '../protocol/tether-error';
import { asLabel, withoutLinks } from './text';

export type Button = [label: string, action: () => unknown];

export const log = window.createOutputChannel('Jest Tether', { log: true });

export function logError(error: unknown): void {
  log.error(error instanceof Error && !(error instanceof TetherError) ? error : messageOf(error));
}

/** Logs an error and shows it in a notification. Use this when something that the user asked for has failed. */
export function showError(error: unknown, buttons: Button[] = []): void {
  logError(error);
  notify('showErrorMessage', messageOf(error), buttons);
}

export function remark(text: string): void {
  window.setStatusBarMessage(asLabel(text), 5000);
}

export function inform(text: string): void {
  log.info(text);
  notify('showInformationMessage', text, []);
}

export function warn(text: string, buttons: Button[] = []): void {
  log.warn(text);
  notify('showWarningMessage', text, buttons);
}

function notify(
  method: `show${'Error' | 'Warning' | 'Information'}Message`,
  text: string,
  buttons: Button[],
): void {
  const actions = new Map(buttons);
  Promise.resolve(window[method](withoutLinks(text), ...actions.keys()))
    .then((chosen) => chosen && actions.get(chosen)?.())
    .catch(showError);
}

/** Registers the command `jestTether.<name>`. An error that `run` throws is shown to the user. */
export function command(name: string, run: (...args: unknown[]) => unknown): Disposable {
  return commands.registerCommand(`jestTether.${name}`, async (...args: unknown[]) => {
    try {
      await run(...args);
    } catch (error) {
      showError(error);
    }
  });
}

/** Shows the output of all the editor's own Jests in one channel, with a heading wherever another Jest takes over. */
export class JestOutput {
  #channel?: OutputChannel;
  #lastSetupKey?: string;

  readonly write = ({ name, cwd }: Setup, text: string): void => {
    if (!text.trim() && this.#lastSetupKey !== cwd + name) return;
    if (this.#lastSetupKey !== cwd + name) this.#open().appendLine(`\n── ${name} ──`);
    this.#lastSetupKey = cwd + name;
    this.#open().append(text);
  };

  show(): void {
    this.#open().show(true);
  }

  dispose(): void {
    this.#channel?.dispose();
  }

  #open(): OutputChannel {
    return (this.#channel ??= window.createOutputChannel('Jest Output'));
  }
}
