import { stripVTControlCharacters } from 'node:util';
import { LIMITS } from '../../protocol/limits';

/** Text as it goes to a client: no colour codes, and cut where it is too long, with a mark that says so. */
export function plainText(text: string, limit: number = LIMITS.textLength): string {
  const bare = stripVTControlCharacters(text);
  if (bare.length <= limit) return bare;
  const mark = `\n[cut: ${bare.length} characters in all]`;
  // A slice would keep the whole of a huge text in memory.
  return Buffer.from(bare.slice(0, limit - mark.length)).toString() + mark;
}
