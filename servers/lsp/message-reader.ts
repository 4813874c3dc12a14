import {
  AbstractMessageReader,
  type DataCallback,
  Disposable,
  type Message,
} from 'vscode-languageserver/node';
import { shortened } from '../../common/text';

const HEADER_FIELD = /^([\w-]+):[ \t]*(.*?)[ \t]*\r?$/;
/**
 * Matches the header of a following message. JSON cannot contain this text, because a line break in a string has to be
 * escaped.
 */
const NEXT_HEADER = /content-length: *\d+\r?\n/i;

/**
 * Splits the editor's input into messages. It reports a SyntaxError for a body that is not JSON, and goes on. For a
 * malformed header it reports an Error, and stops. The library's reader waits for ever after some such headers.
 */
export class StrictMessageReader extends AbstractMessageReader {
  #unread = Buffer.alloc(0);
  #contentLength?: number;
  #part: 'gap' | 'header' | 'body' = 'gap';

  constructor(private readonly input: NodeJS.ReadableStream) {
    super();
  }

  listen(callback: DataCallback): Disposable {
    const onData = (chunk: Buffer) => {
      this.#unread = Buffer.concat([this.#unread, chunk]);
      try {
        while (this.#part === 'body' ? this.#readBody(callback, chunk) : this.#readHeaderLine());
      } catch (error) {
        stop();
        this.fireError(error);
      }
    };
    const stop = () => void this.input.off('data', onData);
    this.input.on('data', onData);
    return Disposable.create(stop);
  }

  /** Returns false if more input is needed. */
  #readHeaderLine(): boolean {
    const end = this.#unread.indexOf('\n');
    if (end < 0) return false;
    const line = this.#take(end + 1).trim();
    if (line === '') {
      if (this.#part === 'gap') return true;
      if (this.#contentLength === undefined) throw new Error('it has no Content-Length');
      this.#part = 'body';
      return true;
    }
    const [, name, value = ''] = HEADER_FIELD.exec(line) ?? [];
    const isLength = name?.toLowerCase() === 'content-length';
    if (!name || (isLength && !/^\d+$/.test(value)))
      throw new Error(`it has the line ${JSON.stringify(shortened(line, 80))}`);
    if (isLength) this.#contentLength = Number(value);
    this.#part = 'header';
    return true;
  }

  /** Returns false if more input is needed. */
  #readBody(callback: DataCallback, latestChunk: Buffer): boolean {
    const length = this.#contentLength ?? 0;
    if (this.#unread.length < length) {
      if (NEXT_HEADER.test(this.#unread.subarray(-latestChunk.length).toString('latin1')))
        throw new Error(`its Content-Length of ${length} reaches into the next message`);
      return false;
    }
    const body = this.#take(length);
    this.#contentLength = undefined;
    this.#part = 'gap';
    let message: Message;
    try {
      message = JSON.parse(body) as Message;
    } catch (error) {
      this.fireError(error);
      return true;
    }
    callback(message);
    return true;
  }

  #take(length: number): string {
    const text = this.#unread.subarray(0, length).toString();
    this.#unread = this.#unread.subarray(length);
    return text;
  }
}
