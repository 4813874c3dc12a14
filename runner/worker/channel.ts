/** The worker's end of its blocking pipe to the main process. */
import fs from 'node:fs';
import {
  CHANNEL_FD,
  decodeFrame,
  encodeFrame,
  type Frame,
  frameLength,
  HEADER_BYTES,
} from '../channel-frames';
import type { ChannelMessage } from '../messages';

// These functions are saved now, because a test may mock them.
const { readSync, writeSync } = fs;

export function sendFrame(message: ChannelMessage, ...bytes: Buffer[]): void {
  const frame = encodeFrame(message, ...bytes);
  for (let written = 0; written < frame.length;) written += writeSync(CHANNEL_FD, frame, written);
}

export function nextFrame<Message>(): Frame<Message> {
  const header = fill(Buffer.alloc(HEADER_BYTES), 0);
  const frame = Buffer.allocUnsafeSlow(frameLength(header));
  return decodeFrame(fill(frame, header.copy(frame)));
}

function fill(buffer: Buffer, from: number): Buffer {
  for (let filled = from; filled < buffer.length;) {
    try {
      const read = readSync(CHANNEL_FD, buffer, filled, buffer.length - filled, null);
      if (read === 0) throw new Error('Jest has ended.');
      filled += read;
    } catch (error) {
      // A signal, such as a profiler's, can interrupt the read, which is then tried again.
      if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
    }
  }
  return buffer;
}
