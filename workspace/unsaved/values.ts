import { basename } from 'node:path';
import { lineMoves } from '../../common/line-moves';
import { DEFAULT_LIVE_TIMEOUT } from '../../launch/setup-settings';
import type { Value } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { Services } from '../services';
import type { Watchers } from '../watchers/watchers';
import type { UnsavedDocuments } from './unsaved-documents';
import { linesInWords } from '../../common/text';

type Collaborators = Services<'documents' | 'messages' | 'valueView'> & {
  watchers: Watchers;
  unsaved: UnsavedDocuments;
};

/** Show Values: asks Jest what some lines came to, and keeps the answer with its lines until they change. */
export class Values {
  /** By file, with the text that their lines are of. */
  readonly #shown = new Map<string, { text: string; values: Value[] }>();

  constructor(private readonly parts: Collaborators) {}

  /** Rejects with the reason why there are none. */
  async show(file: string, [line, endLine]: [number, number]): Promise<void> {
    const { documents, watchers, unsaved, messages } = this.parts;
    const text = documents.open.get(file)?.getText() ?? '';
    const values: Value[] = [];
    const failures: string[] = [];
    await watchers.forRelated(file, undefined, async (jest, setup) => {
      const runnable = await unsaved.runnableIn(jest);
      if (documents.open.get(file)?.getText() !== text)
        throw new TetherError('The text has changed meanwhile. Ask for its values again.');
      // The text may be half-typed, and nothing else would end its endless loop.
      const timeoutMs = Math.round((setup?.settings.liveTimeout ?? DEFAULT_LIVE_TIMEOUT) * 1000);
      const command = {
        type: 'value',
        file,
        line,
        endLine,
        documents: runnable.documents,
        timeoutMs,
      } as const;
      const reply = await watchers.withReach(jest, () => jest.send(command).reply);
      // These two refusals say only that this Jest has no values there. Another one may have some.
      if (reply.error && !['not-a-module', 'no-match'].includes(reply.error.code))
        throw new TetherError(reply.error.message, reply.error.code);
      values.push(...(reply.values ?? []));
      failures.push(...[reply.error?.message ?? reply.failure ?? []].flat());
      const notes = [reply.omitted ?? [], reply.warnings ?? []].flat();
      if (notes.length > 0) messages.remark(notes.join(' '));
    });
    const others = this.#moved(file, text).filter((each) => each.line < line || each.line > endLine);
    this.#shown.set(file, { text, values: [...others, ...values] });
    this.didEdit(file);
    if (values.length > 0) return;
    const place = `${linesInWords(line, endLine)} of ${basename(file)}`;
    throw new TetherError(
      failures[0] ?? `No test came to a value on ${place}. Choose a line that a test reaches.`,
    );
  }

  didEdit(file: string): void {
    if (!this.#shown.has(file)) return;
    const text = this.parts.documents.open.get(file)?.getText();
    const values = text === undefined ? [] : this.#moved(file, text);
    if (values.length > 0 && text !== undefined) this.#shown.set(file, { text, values });
    else this.#shown.delete(file);
    this.parts.valueView.show(file, values);
  }

  clear(): void {
    for (const file of this.#shown.keys()) this.parts.valueView.show(file, []);
    this.#shown.clear();
  }

  #moved(file: string, text: string): Value[] {
    const shown = this.#shown.get(file);
    if (!shown) return [];
    const moves = lineMoves(shown.text, text);
    return shown.values.flatMap((value) => {
      const moved = moves.get(value.line);
      return moved && !moved.isEdited ? { ...value, line: moved.line } : [];
    });
  }
}
