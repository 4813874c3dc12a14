/** What the extension says: its log, the output of its own Jests, and notifications. */
import { commands, window, type Disposable, type OutputChannel } from 'vscode';
import type { Setup } from '../project/setups/setups';
import { messageOf, TetherError } from '../protocol/tether-error';
import { asLabel, withoutLinks } from './text';

export type Button = [label: string, action: () => unknown];

export const log = window.createOutputChannel('Jest Tether', { log: true });

export function logError(error: unknown): void {
  log.error(error instanceof Error && !(error instanceof TetherError) ? error : messageOf(error));
}

/** For the failure of something that the user asked for. */
export function showError(error: unknown, buttons: Button[] = []): void {
  logError(error);
  notify('showErrorMessage', messageOf(error), buttons);
}

export function remark(text: string): void {
  window.setStatusBarMessage(asLabel(text), 5000);
}

export function warn(text: string, buttons: Button[] = []): void {
  log.warn(text);
  notify('showWarningMessage', text, buttons);
}

function notify(method: 'showErrorMessage' | 'showWarningMessage', text: string, buttons: Button[]): void {
  const actions = new Map(buttons);
  Promise.resolve(window[method](withoutLinks(text), ...actions.keys()))
    .then((chosen) => chosen && actions.get(chosen)?.())
    .catch(showError);
}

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

/** What the editor's own Jests print, in one channel. A heading marks each change from one to another. */
export class JestOutput {
  #channel?: OutputChannel;
  #last?: string;

  readonly write = ({ name, cwd }: Setup, text: string): void => {
    if (!text.trim() && this.#last !== cwd + name) return;
    if (this.#last !== cwd + name) this.#open().appendLine(`\n── ${name} ──`);
    this.#last = cwd + name;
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
