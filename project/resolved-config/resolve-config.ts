/** Learns the config that a test step's Jest really gets, by starting the step and stopping it before any test. */
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { NO_SIDE_EFFECTS, stepCommand } from '../scripts/script-command';
import { inShell } from '../scripts/shell';
import type { Options } from './parts';
import { probeSource } from './probe';
import { causeOfFailure, lastJsonIn, runToEnd } from './run-program';
import type { TestStep } from './test-step';

export interface ResolvedProject {
  rootDir: string;
  displayName?: { name: string; color: string };
  runner: string;
  testRunner: string;
  moduleFileExtensions: string[];
  roots: string[];
  testMatch: string[];
  testRegex: string[];
  testPathIgnorePatterns: string[];
}

export interface ResolvedConfig {
  /** Jest's version. */
  version: string;
  /** The main file of @jest/core. It is undefined if the config came from `--showConfig` and not from the probe. */
  jestCore?: string;
  globalConfig: Options;
  configs: ResolvedProject[];
  /** This is set if Jest was given `--config`. `file` is the file that holds that config, if it is known. */
  configFlag?: { file?: string };
}

/** Changes to how the step sees the project. The project itself stays as it is. */
export interface Overrides {
  env: NodeJS.ProcessEnv;
  /**
   * The text that the step should find in a file instead of the real text. Without `text`, the file seems not to exist.
   */
  replace?: { file: string; text?: string };
}

/** If no Jest reads a config, this rejects with the step's own error output. */
export async function resolveConfig(
  step: TestStep,
  cwd: string,
  overrides?: Overrides,
): Promise<ResolvedConfig> {
  const command = await stepCommand(step, { cwd, script: step.script, env: process.env });
  const scratch = mkdtempSync(join(tmpdir(), 'jest-tether-probe-'));
  try {
    const reportFile = join(scratch, 'report.json');
    const env = {
      ...NO_SIDE_EFFECTS,
      ...command.env,
      NODE_OPTIONS: `${command.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(writeProbe(scratch, reportFile, overrides))}`,
      // Where jest-tether is off, `withTether` adds nothing, and a config that has it would seem to lack it.
      JEST_TETHER: 'on',
      // npx would otherwise download a missing program.
      npm_config_yes: 'false',
      ...overrides?.env,
    };
    const run = (text: string) => runToEnd(inShell(command.shell, text, cwd), cwd, env);

    // Two things can stop Jest before it runs tests. The flag works if a wrapper replaces NODE_OPTIONS, and the probe
    // works if a wrapper drops or refuses flags.
    let ended = await run(`${command.text} --showConfig`);
    const shown = lastJsonIn<Partial<ResolvedConfig>>(ended.stdout);
    const isRefused = !shown?.globalConfig && /show-?config/i.test(ended.stdout + ended.stderr);
    if (step.kind === 'wrapper' && isRefused && !existsSync(reportFile)) ended = await run(command.text);

    if (existsSync(reportFile)) return JSON.parse(readFileSync(reportFile, 'utf8')) as ResolvedConfig;
    if (shown?.globalConfig) return shown as ResolvedConfig;
    throw new Error(
      ended.code === 0 ? 'It ended without starting a Jest on this machine.' : causeOfFailure(ended),
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function writeProbe(scratch: string, reportFile: string, overrides?: Overrides): string {
  const { file, text } = overrides?.replace ?? {};
  const replace = file === undefined ? undefined : { file, by: join(scratch, basename(file)) };
  if (replace && text !== undefined) writeFileSync(replace.by, text);
  const probeFile = join(scratch, 'probe.cjs');
  writeFileSync(probeFile, probeSource({ reportFile, replace }));
  return probeFile;
}
