export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Text from tests must not steer the terminal. */
export const withoutControls = (text: string) => text.replace(/[^\P{Cc}\n\t]/gu, '');

/** One line on stderr that rewrites itself. In a pipe it prints nothing. */
export function progressLine(): { show(text: string): void; clear(): void } {
  const { stderr } = process;
  const show = (text: string) => {
    if (stderr.isTTY) stderr.write(`\r\u001B[K${withoutControls(text).slice(0, (stderr.columns || 80) - 1)}`);
  };
  return { show, clear: () => show('') };
}
