/** What Wine cannot show, and needs no Windows. */
import { descendantsIn, parseProcesses } from '../../common/windows-processes';
import { inShell, quote } from '../../project/scripts/shell';
import { isSamePath, isWithin, rebase } from '../../protocol/paths';

test('all spellings of a Windows path are one file', () => {
  const spellings = ['c:\\my app\\A.js', 'C:/My App/a.js', '\\\\?\\C:\\my app\\a.js'];
  expect(spellings.map((path) => [isSamePath(path, spellings[0]), isWithin('C:\\MY APP', path)])).toEqual(
    spellings.map(() => [true, true]),
  );
  expect(isSamePath('\\\\?\\UNC\\server\\share\\a', '\\\\SERVER\\share\\a')).toBe(true);
  expect([isSamePath('/a/B', '/a/b'), isWithin('c:\\a', 'd:\\a')]).toEqual([false, false]);
});

test('only on macOS are the two ways to write an accent one name', () => {
  const [composed, decomposed] = ['NFC', 'NFD'].map((form) => '/café/é.js'.normalize(form));
  const { platform } = process;
  const on = (value: string) => {
    Object.defineProperty(process, 'platform', { value });
    const outcome = [
      isSamePath(composed, decomposed),
      rebase(decomposed, '/café'.normalize(), '/café'.normalize()),
    ];
    Object.defineProperty(process, 'platform', { value: platform });
    return outcome;
  };
  expect([on('darwin'), on('linux')]).toEqual([
    [true, composed],
    [false, undefined],
  ]);
});

test('what cmd.exe would get wrong in silence is refused', () => {
  const cmd = { path: 'C:\\Windows\\cmd.exe', args: [] };
  expect(() => inShell(cmd, 'jest', '\\\\server\\share')).toThrow('Map that to a drive letter');
  expect(() => inShell(cmd, `jest ${'a'.repeat(8190)}`, 'C:\\')).toThrow('cmd.exe takes 8191 at most');
});

// Wine's cmd.exe leaves the carets in.
test('cmd.exe is given no variable to expand', () => {
  expect(quote('50% of %PATH%', 'cmd')).toBe('"50"^%" of "^%"PATH"^%""');
});

test('both listings of processes give the same times', () => {
  const row = { pid: 7, parent: 4, startedAt: Date.parse('2025-01-02T02:04:05.678Z') };
  expect(parseProcesses('2025-01-02T03:04:05.6789010+01:00 4 7\r\n', true)).toEqual([row]);
  expect(
    parseProcesses(
      'CreationDate  ParentProcessId  ProcessId\r\r\n20250102030405.678901+060  4  7  \r\r\n',
      true,
    ),
  ).toEqual([row]);
});

test("a process whose parent's id was another's at the time is no descendant", () => {
  const table = [
    { pid: 1001, parent: 1000, startedAt: 100 },
    { pid: 1002, parent: 1000, startedAt: 550 },
    { pid: 1003, parent: 1002, startedAt: 800 },
    { pid: 1004, parent: 1002, startedAt: 200 },
    { pid: 1000, parent: 9, startedAt: 700 },
    { pid: 1005, parent: 1000, startedAt: 750 },
  ].map((row) => ({ ...row, pid: row.pid + 1e8, parent: row.parent + 1e8 }));
  const found = descendantsIn(table, [{ pid: 1000 + 1e8, from: 500, until: 600 }], 900);
  expect(found.map(({ pid }) => pid - 1e8)).toEqual([1002, 1003]);
});
