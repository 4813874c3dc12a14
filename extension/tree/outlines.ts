import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { workspace, type TextDocument } from 'vscode';
import type { Outline } from '../../outline/outline';
import { logError } from '../log';

/** Starts its thread at the first parse. Answers come in the order of the questions. */
class Parser {
  #thread?: Worker;
  readonly #waiting: ((outline: Outline | undefined) => void)[] = [];

  parse(text: string, file: string): Promise<Outline | undefined> {
    this.#thread ??= new Worker(join(__dirname, 'parser.cjs'), { execArgv: [] })
      .on('message', (outline?: Outline) => this.#waiting.shift()?.(outline))
      .on('error', logError)
      .on('exit', () => {
        this.#thread = undefined;
        for (const answer of this.#waiting.splice(0)) answer(undefined);
      });
    this.#thread.postMessage({ text, file });
    return new Promise((answer) => this.#waiting.push(answer));
  }

  dispose(): void {
    void this.#thread?.terminate();
  }
}

export const parser = new Parser();

export const openDocument = (file: string): TextDocument | undefined =>
  workspace.textDocuments.find(({ uri }) => uri.scheme === 'file' && uri.fsPath === file);

/** A document without unsaved edits lags behind the disk when Jest has just written an inline snapshot. */
function currentText(file: string): string | undefined {
  const document = openDocument(file);
  if (document?.isDirty) return document.getText();
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** The outline of one file as the user sees it now, or the last one that could be read. */
export class LiveOutline {
  #text?: string;
  #outline: Promise<Outline | undefined> = Promise.resolve(undefined);

  constructor(private readonly file: string) {}

  async get(): Promise<Outline | undefined> {
    const text = currentText(this.file);
    if (text === undefined || text === this.#text) return this.#outline;
    const before = this.#outline;
    this.#text = text;
    this.#outline = parser.parse(text, this.file).then((outline) => outline ?? before);
    await this.#outline;
    // The user may have typed meanwhile.
    return this.get();
  }
}
