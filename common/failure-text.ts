/** Prints a test's failure for a terminal. The command line and the editor's run log both use this. */
import type { Failure, StackFrame } from '../protocol/messages';
import type { terminalColours } from './text';

const MOST_FRAMES = 5;

/** How one kind of output shows a failure. */
export interface FailureStyle {
  colours: ReturnType<typeof terminalColours>;
  /** Makes the user's text safe for the terminal. */
  escape(text: string): string;
  frameText(frame: StackFrame): string;
  indentation: number;
  /** The text between the message, the code frame and the stack. */
  separator: string;
}

export const indented = (text: string, indentation: number): string =>
  text.replace(/^(?=.)/gm, ' '.repeat(indentation));

export function failureText(
  { message, stack }: Pick<Failure, 'message' | 'stack'>,
  style: FailureStyle,
  codeFrame?: string,
): string {
  const frames = stack.slice(0, MOST_FRAMES).map((frame) => style.colours.dim(style.frameText(frame)));
  const parts = [withDiffColours(style.escape(message), style.colours), codeFrame, frames.join('\n')];
  return indented(parts.filter(Boolean).join(style.separator), style.indentation);
}

/** Colours the expected lines green and the received lines red, as Jest's own output does. */
function withDiffColours(message: string, { red, green }: FailureStyle['colours']): string {
  const hasDiff = /^- (Expected|Snapshot)\b/m.test(message);
  return message.replace(/^(Expected\b|Snapshot:|Received\b|[-+]).*/gm, (line, start: string) => {
    if (start.length === 1 && !hasDiff) return line;
    return (start === 'Received' || start === '+' ? red : green)(line);
  });
}
