import { stripVTControlCharacters } from 'node:util';
import { LIMITS } from '../../protocol/limits';

/** Prepares text for a client. Colour codes are removed, and text that is too long is cut, with a note that says so. */
export function plainText(text: string, limit: number = LIMITS.textLength): string {
  const bare = stripVTControlCharacters(text);
  if (bare.length <= limit) return bare;
  const mark = `\n[cut: ${bare.length} characters in all]`;
  // The text is copied through a Buffer, because a slice would keep the whole of a huge text in memory.
  return Buffer.from(bare.slice(0, limit - mark.length)).toString() + mark;
}
