/** Questions that end the wizard when they are dismissed. Nothing is written before the last one is answered. */
import { window, type QuickPickItem } from 'vscode';

export class Aborted extends Error {}

const titled = (step: string) => ({ title: `Set Up Jest: ${step}`, ignoreFocusOut: true });

function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new Aborted();
  return answer;
}

export const choose = async <T extends QuickPickItem>(
  step: string,
  placeHolder: string,
  items: T[],
): Promise<T> => answered(await window.showQuickPick(items, { ...titled(step), placeHolder }));

export async function ask(step: string, prompt: string, value: string, whenEmpty?: string): Promise<string> {
  const validateInput = (text: string) => (text.trim() ? undefined : whenEmpty);
  return answered(await window.showInputBox({ ...titled(step), prompt, value, validateInput })).trim();
}

export async function confirm(message: string, detail: string, button: string): Promise<void> {
  answered(await window.showWarningMessage(message, { modal: true, detail }, button));
}
