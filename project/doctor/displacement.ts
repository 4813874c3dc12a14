/**
 * Checks that adding jest-tether to a config has not displaced the config that a wrapper would give Jest. A wrapper is
 * a program that the test script runs, and that starts Jest.
 */
import { basename, relative } from 'node:path';
import { textWithoutBom } from '../../common/folders';
import type { JestConfig } from '../configs';
import { withoutParts } from '../init/edit-json';
import { holdsOnlyParts } from '../init/edit-script';
import { wrapperAdvice } from '../init/wrapper-advice';
import { changedOptions, hasAnyPart } from '../resolved-config/compare-configs';
import { resolveConfig, type Overrides, type ResolvedConfig } from '../resolved-config/resolve-config';
import type { TestStep } from '../resolved-config/test-step';
import { problem, type Finding } from './finding';

export async function checkDisplacement(
  { file, folder }: JestConfig,
  step: TestStep,
  resolved: ResolvedConfig,
): Promise<Finding[]> {
  if (step.kind !== 'wrapper' || !hasAnyPart(resolved)) return [];

  const name = relative(folder, file);
  const replace = fileWithoutParts(file);
  const overrides = { env: { JEST_TETHER: 'off' }, replace };
  // A step that fails without the file has no config of its own to lose.
  const withoutTether = await resolveConfig(step, folder, overrides).catch(() => resolved);
  const changed = await changedOptions(withoutTether, resolved, () => resolveConfig(step, folder));
  if (changed.length > 0) {
    const message = `With jest-tether in ${name}, \`${step.text}\` gives Jest other values for ${changed.join(', ')}.`;
    return [problem(message, `Take it out again. ${wrapperAdvice(withoutTether, folder, changed)}`)];
  }

  // The check above hides the file only from Node processes, so a shell script would still have seen it.
  const isAbsent = replace !== undefined && replace.text === undefined;
  const shellScript = step.files.find(
    (each) => isShellScript(each) && textWithoutBom(each).includes(basename(file)),
  );
  if (!isAbsent || !shellScript || resolved.configFlag) return [];
  return [
    problem(
      `${relative(folder, shellScript)} looks for ${name}, which holds only jest-tether and may displace that script's own config.`,
      `Remove ${name}, and add jest-tether to the config that the script then uses.`,
    ),
  ];
}

const isShellScript = (file: string) => file.endsWith('.sh') || /^#!.*sh\b/.test(textWithoutBom(file));

/**
 * Returns the config file as it would be if jest-tether had never been added. Returns undefined if switching
 * jest-tether off is enough to show that config.
 */
function fileWithoutParts(file: string): Overrides['replace'] {
  const text = textWithoutBom(file);
  if (file.endsWith('.json')) return { file, text: withoutParts(text, file) };
  return holdsOnlyParts(text, file) ? { file } : undefined;
}
