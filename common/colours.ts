/** The colours of Jest's own output. With `isOn` false, each leaves its text as it is. */
export function terminalColours(isOn = true) {
  const colour = (codes: string) => (text: string) => (isOn ? `\x1b[${codes}m${text}\x1b[0m` : text);
  return {
    colour,
    bold: colour('1'),
    dim: colour('2'),
    red: colour('31'),
    green: colour('32'),
    yellow: colour('33'),
  };
}
