import { window, type OutputChannel } from 'vscode';
import type { Setup } from '../../launch/setups';

/** What the editor's own Jest processes print, in one channel. A heading marks each change of speaker. */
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
