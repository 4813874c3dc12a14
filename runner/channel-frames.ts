/**
 * Encodes and decodes the frames on a worker's blocking pipe. `require` is synchronous, so a worker must block while a
 * module is compiled in another process. For that, it has a pipe to the main process in addition to Node's IPC channel.
 * A frame consists of a header with two lengths, a JSON message, and raw bytes.
 */

/** The pipe's file descriptor in the worker. */
export const CHANNEL_FD = 4;
export const HEADER_BYTES = 8;

export interface Frame<Message> {
  message: Message;
  bytes: Buffer;
}

export function encodeFrame(message: unknown, ...bytes: Buffer[]): Buffer {
  const json = Buffer.from(JSON.stringify(message));
  const frame = Buffer.concat([Buffer.alloc(HEADER_BYTES), json, ...bytes]);
  frame.writeUInt32LE(frame.length, 0);
  frame.writeUInt32LE(HEADER_BYTES + json.length, 4);
  return frame;
}

/** The length of the whole frame that begins with this header. */
export const frameLength = (header: Buffer): number => header.readUInt32LE(0);

export function decodeFrame<Message>(frame: Buffer): Frame<Message> {
  const jsonEnd = frame.readUInt32LE(4);
  const message = JSON.parse(frame.toString('utf8', HEADER_BYTES, jsonEnd)) as Message;
  return { message, bytes: frame.subarray(jsonEnd) };
}

/**
 * Creates a `data` listener that splits a stream into frames. Each frame gets its own memory, so keeping one frame does
 * not keep others alive.
 */
export function frameSplitter(onFrame: (frame: Buffer) => void): (chunk: Buffer) => void {
  let target = Buffer.alloc(HEADER_BYTES);
  let filled = 0;
  return (chunk) => {
    for (let read = 0; read < chunk.length;) {
      const copied = chunk.copy(target, filled, read);
      read += copied;
      filled += copied;
      if (filled < target.length) continue;
      const complete = target;
      if (filled === HEADER_BYTES) {
        target = Buffer.allocUnsafeSlow(frameLength(complete));
        complete.copy(target);
      } else {
        [target, filled] = [Buffer.alloc(HEADER_BYTES), 0];
        onFrame(complete);
      }
    }
  };
}
