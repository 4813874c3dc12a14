/** Writes mutants in the JSON of mutation-testing-elements, which Stryker's viewers and dashboard show. */
import { relative, sep } from 'node:path';
import { textOf } from '../../../common/folders';
import { getOrCreate, groupBy } from '../../../common/maps';
import { withoutBom } from '../../../common/text';
import { version } from '../../../package.json';
import { isNoticed, type Mutant, type MutantStatus, type MutantTest } from '../../../protocol/mutants';
import { fullName } from '../../../protocol/selection';

const STATUSES: Record<MutantStatus, string> = {
  killed: 'Killed',
  timeout: 'Timeout',
  survived: 'Survived',
  unreached: 'NoCoverage',
  invalid: 'CompileError',
};

export function elementsReportOf(mutants: Mutant[], root: string): object {
  const pathOf = (file: string) => relative(root, file).replaceAll(sep, '/');
  const tests = new Map<string, { id: string; name: string; file: string }>();
  const idOf = ({ file, titles }: MutantTest) =>
    getOrCreate(tests, JSON.stringify([file, titles]), () => ({
      id: `${tests.size}`,
      name: fullName(titles) || pathOf(file),
      file,
    })).id;
  const entries = mutants.map((mutant, index) => {
    const { file, line, column, endLine, endColumn, mutator, replacement, status } = mutant;
    const location = { start: { line, column }, end: { line: endLine, column: endColumn } };
    const ids = { [isNoticed(mutant) ? 'killedBy' : 'coveredBy']: mutant.tests.map(idOf) };
    return {
      file,
      result: {
        id: `${index}`,
        mutatorName: mutator,
        replacement,
        location,
        status: STATUSES[status],
        ...ids,
      },
    };
  });
  const byPath = <Item extends { file: string }>(
    all: Iterable<Item>,
    valueOf: (items: Item[], file: string) => object,
  ) =>
    Object.fromEntries(
      [...groupBy(all, ({ file }) => file)].map(([file, items]) => [pathOf(file), valueOf(items, file)]),
    );
  return {
    schemaVersion: '2',
    // The format requires the scores at which a viewer changes its colour. These are the usual ones.
    thresholds: { high: 80, low: 60 },
    projectRoot: root,
    framework: { name: 'jest-tether', version },
    files: byPath(entries, (all, file) => ({
      language: /\.[cm]?tsx?$/.test(file) ? 'typescript' : 'javascript',
      source: withoutBom(textOf(file)),
      mutants: all.map(({ result }) => result),
    })),
    testFiles: byPath(tests.values(), (all) => ({ tests: all.map(({ id, name }) => ({ id, name })) })),
  };
}
