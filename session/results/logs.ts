import { userFrames } from '../../common/stack';
import { LIMITS } from '../../protocol/limits';
import type { Log } from '../../protocol/messages';
import { plainText } from './text';

/** One entry of Jest's console buffer. `origin` is the stack trace of the call. */
export interface ConsoleEntry {
  message: string;
  origin: string;
  type: string;
}

export function appendLog(logs: Log[], { message, origin, type }: ConsoleEntry, testFile: string): void {
  if (logs.length > LIMITS.logsPerTest) return;
  if (logs.length === LIMITS.logsPerTest) {
    logs.push({ text: `[cut: more than ${LIMITS.logsPerTest} entries]`, level: 'warn' });
    return;
  }
  const frames = userFrames(origin);
  const [call] = frames;
  logs.push({
    text: plainText(message),
    level: type,
    line: frames.find(({ file }) => file === testFile)?.line,
    origin: call?.file === testFile ? undefined : call,
  });
}
