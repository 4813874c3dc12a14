import { window } from 'vscode';
import { messageOf, TetherError } from '../protocol/tether-error';
import { asLabel, withoutLinks } from './ui/text';

export const log = window.createOutputChannel('Jest Tether', { log: true });

export function logError(error: unknown): void {
  log.error(error instanceof Error && !(error instanceof TetherError) ? error : messageOf(error));
}

/** For the failure of something that the user asked for. */
export function showError(error: unknown): void {
  logError(error);
  void window.showErrorMessage(withoutLinks(messageOf(error)));
}

/** A passing remark that needs no closing. */
export function remark(text: string): void {
  window.setStatusBarMessage(asLabel(text), 5000);
}
