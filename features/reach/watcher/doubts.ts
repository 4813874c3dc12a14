/** Says why an answer about a module's lines is incomplete, so that "not known" never reads as "not reached". */
import { relative } from 'node:path';
import { listed } from '../../../common/text';
import { type InstrumentedModule, unpack } from '../shared/instrumented-module';
import type { RecordedRun } from './recorded-runs';

export const TEST_FILES_HAVE_NO_STATES =
  'Reach does not record the lines of a test file. Ask about a source file.';

export const hasNoSourceMap = (name: string): string =>
  `${name} is compiled without a source map, so its lines show no state. Turn source maps on, as with \`sourceMap\` in the tsconfig that Jest uses.`;

interface ModuleKnowledge {
  path: string;
  /** Absent if the module has not been compiled with probes. */
  instrumented?: InstrumentedModule;
  /** The test files that may load the module. */
  loaders: { file: string; runs: readonly RecordedRun[] }[];
  rootDir: string;
}

export function incompleteReachWarnings({ path, instrumented, loaders, rootDir }: ModuleKnowledge): string[] {
  const name = relative(rootDir, path);
  const probes = instrumented ? unpack(instrumented.probeTable).probes : [];
  if (probes.length > 0 && !probes.some(({ line }) => line)) return [hasNoSourceMap(name)];
  const warningFor = (
    appliesTo: (runs: readonly RecordedRun[]) => boolean,
    toMessage: (names: string) => string,
  ) => {
    const names = loaders.flatMap(({ runs, file }) => (appliesTo(runs) ? relative(rootDir, file) : []));
    return names.length > 0 ? [toMessage(listed(names.sort(), 5))] : [];
  };
  const usesWithoutProbes = ({ reads, modules }: RecordedRun) =>
    reads.includes(path) && !modules.some((module) => module.instrumented.path === path);
  return [
    ...warningFor(
      (runs) => !runs[0]?.isWhole,
      (names) =>
        `These test files may load ${name}, and no whole run of them has been recorded: ${names}. Run them with reach on.`,
    ),
    ...warningFor(
      (runs) => runs[0]?.isWhole === true && runs.some(({ isOutdated }) => isOutdated),
      (names) => `The code has changed since these test files ran: ${names}. Run them again.`,
    ),
    ...warningFor(
      (runs) => runs.some(usesWithoutProbes),
      (names) =>
        `These test files read ${name} or run it without probes, so the lines that they reach are not known: ${names}.`,
    ),
  ];
}
