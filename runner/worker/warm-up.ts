/** Pays for loading and first compilation ahead of the first run. No test, set-up file or custom environment runs. */
import type { SyncTransformer, TransformOptions } from '@jest/transform';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FileJob, WarmUpStep } from '../worker-messages';
import type { FileRunner } from './file-runner';
import type { ReadTracker } from './read-tracker';

const STOCK_ENVIRONMENT = /[\\/]jest-environment-(node|jsdom)[\\/]/;

async function framework(files: FileRunner, { project }: FileJob): Promise<void> {
  const config = files.config(project);
  const testEnvironment = STOCK_ENVIRONMENT.test(config.testEnvironment)
    ? config.testEnvironment
    : files.jest.require.resolve('jest-environment-node');
  const bare = {
    testEnvironment,
    transform: [],
    setupFiles: [],
    setupFilesAfterEnv: [],
    snapshotSerializers: [],
  };
  await files.run(join(__dirname, 'warm-up-suite.cjs'), project, {
    ...config,
    ...bare,
    snapshotResolver: undefined,
  });
}

/** Calls the transformer itself, because a hit in Jest's cache would leave the compiler cold until the first save. */
async function compiler(files: FileRunner, { project, path }: FileJob, tracker: ReadTracker): Promise<void> {
  const config = files.config(project);
  const transformers = (await files.jest.transform.createScriptTransformer(config)) as unknown as {
    _cache: { configString: string };
    _getTransformer(
      path: string,
    ): { transformer: Partial<SyncTransformer>; transformerConfig: unknown } | null;
  };
  const { transformer, transformerConfig = {} } = transformers._getTransformer(path) ?? {};
  const esm = files.jest.Resolver.unstable_shouldLoadAsEsm(path, config.extensionsToTreatAsEsm);
  const options = {
    config,
    configString: transformers._cache.configString,
    transformerConfig,
    cacheFS: new Map(),
    instrument: false,
    supportsDynamicImport: esm,
    supportsExportNamespaceFrom: esm,
    supportsStaticESM: esm,
    supportsTopLevelAwait: esm,
  } as TransformOptions;
  const source = readFileSync(path, 'utf8');
  tracker.during({ subject: path }, () => transformer?.process?.(source, path, options));
}

export const WARM_UP: Record<WarmUpStep, typeof compiler> = { framework, compiler };
