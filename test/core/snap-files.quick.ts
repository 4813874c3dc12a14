import fc from 'fast-check';
import { parseSnapFile } from '../../common/snap-file';
import { removeEntries, replaceEntries } from '../../runner/circus-wrapper/snapshots/snap-edits';

const quoted = (text: string) => `\`${text.replace(/`|\\|\${/g, '\\$&')}\``;
const print = (entries: [string, string][], newline: string) =>
  ['// Jest Snapshot v1', ...entries.map(([key, value]) => `exports[${quoted(key)}] = ${quoted(value)};`)]
    .join('\n\n')
    .concat('\n')
    .replaceAll('\n', newline);

const text = fc
  .array(fc.constantFrom('a', '`', '\\', '${', '\n', '$&', '`;', '\nexports[`'), { maxLength: 5 })
  .map((parts) => parts.join(''));

test('an edit of one entry gives the file that Jest would write, with the line ends that it had', () => {
  const entries = fc.uniqueArray(fc.tuple(text, text), {
    minLength: 1,
    maxLength: 4,
    selector: ([key]) => key,
  });
  fc.assert(
    fc.property(entries, fc.nat(), text, fc.constantFrom('\n', '\r\n'), (all, pick, value, newline) => {
      const [key] = all[pick % all.length];
      const stored = print(all, newline);
      expect([...parseSnapFile(stored).entries].map(([name, entry]) => [name, entry.value])).toEqual(all);

      const printed = print(
        all.map(([name]) => [name, value]),
        '\n',
      );
      const updated = print(
        all.map(([name, old]) => [name, name === key ? value : old]),
        newline,
      );
      const without = print(
        all.filter(([name]) => name !== key),
        newline,
      );
      expect(replaceEntries(stored, printed, [key])).toBe(updated);
      expect(removeEntries(stored, [key])).toBe(without);
      expect(replaceEntries(without, printed, [key])).toBe(updated);
    }),
    { seed: 1, numRuns: 300 },
  );
});
