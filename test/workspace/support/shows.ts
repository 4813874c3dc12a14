import { until } from '../../support/until';

/** Lets a test indent the picture that it expects. */
export function picture(text: string): string {
  const lines = text.split('\n').filter((line) => line.trim());
  const indent = Math.min(...lines.map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent)).join('\n');
}

/** Waits until `read` gives the expected value, which may hold Jest's asymmetric matchers. */
export async function shows(read: () => unknown, expected: unknown, limitMs?: number): Promise<void> {
  await until(async () => expect(await read()).toEqual(expected), limitMs);
}
