/** Users' text must stay text wherever VS Code would read markup in it. */

/** A notification turns `[text](command:...)` into a link. */
export const withoutLinks = (text: string): string => text.replaceAll('](', ']\u200b(');

/** A label turns `$(name)` into an icon, and shows one line only. */
export const asLabel = (text: string): string => text.replaceAll('$(', '\\$(').replace(/\r?\n|\r/g, ' ⏎ ');

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** A column that VS Code takes for the end of any line. */
export const END_OF_LINE = 100_000;
