/** A `problem` keeps results or commands from working. A `note` is about something optional. */
export interface Finding {
  status: 'ok' | 'note' | 'problem';
  message: string;
  /** What the user should do. It is left out if there is nothing to do, or if the message already says it. */
  remedy?: string;
}

export const ok = (message: string): Finding => ({ status: 'ok', message });
export const note = (message: string, remedy?: string): Finding => ({ status: 'note', message, remedy });
export const problem = (message: string, remedy: string): Finding => ({ status: 'problem', message, remedy });
