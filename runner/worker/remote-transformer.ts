/** Forwards the calls of Jest's ScriptTransformer to the compiler, so that the worker loads no transformer. */
import type { TransformResult } from '@jest/transform';
import type { Config } from '@jest/types';
import fs from 'node:fs';
import { join } from 'node:path';
import { around } from '../../common/patch';
import type { PlainError } from '../../common/plain-error';
import { unobserved } from '../../features/records/observer/file-system';
import { applyChanges, changesBetween } from '../environment';
import type { ScriptTransformer } from '../jest-packages';
import { type CompileReply, type CompileRequest, type RecentTransform, transformKey } from '../messages';
import { nextFrame, sendFrame } from './channel';

const COMPILER = join(__dirname, 'compiler.cjs');
// This function is saved now, because a test may mock it.
const { existsSync } = fs;

const recentTransforms = new Map<string, RecentTransform>();

/** Fetches one batch of recent transforms from the compiler. Returns whether there may be more. */
export function receiveRecentTransforms(): boolean {
  sendFrame({ type: 'get-transforms' });
  const batch = nextFrame<RecentTransform[] | null>().message;
  for (const transform of batch ?? []) recentTransforms.set(transform.key, transform);
  return batch !== null;
}

export class RemoteTransformer {
  readonly #cwd = currentFolder();
  readonly #envOfCompiler = unobserved(() => ({ ...process.env }));
  readonly #setByTransformers = new Set<string>();
  #revision: string | undefined;

  /**
   * `projectOf` recognises the configs of the run. A transformer that a tool creates for any other config is left
   * alone.
   */
  constructor(prototype: ScriptTransformer, projectOf: (config: Config.ProjectConfig) => number | undefined) {
    const forward = (method: CompileRequest['method'], isAsync: boolean) =>
      around(prototype, method, (proceed, args, { _config: config }) => {
        const project = projectOf(config);
        const needsNoCompiler = !method.startsWith('transformSource') && config.transform.length === 0;
        if (project === undefined || needsNoCompiler) return proceed();
        const env = unobserved(() => changesBetween(this.#envOfCompiler, { ...process.env }));
        const request = { project, method, args, env, cwd: currentFolder() } as CompileRequest;
        const call = () => unobserved(() => this.#fromRecentRun(config, request) ?? this.#ask(request));
        return isAsync ? new Promise((resolve) => resolve(call())) : call();
      });
    forward('loadTransformers', true);
    if (prototype.canTransformSync) forward('canTransformSync', false);
    forward('transformSource', false);
    forward('transformSourceAsync', true);
  }

  #fromRecentRun(
    config: Config.ProjectConfig,
    { method, args, env, cwd }: CompileRequest,
  ): TransformResult | undefined {
    if (method !== 'transformSource' || cwd !== this.#cwd || Object.keys(env).length > 0) return;
    const [path = '', source, options] = args;
    const known = recentTransforms.get(transformKey(config, path, options));
    if (!known || known.revision !== this.#revision || known.source !== source) return;
    // `jest --clearCache` removes the cache entry, and the source map with it.
    if (!existsSync(known.cachePath)) return;
    return { code: known.code, originalCode: source, sourceMapPath: `${known.cachePath}.map` };
  }

  #ask(request: CompileRequest): unknown {
    sendFrame({ type: 'compile', ...request });
    const { output, error, env, revision } = nextFrame<CompileReply>().message;
    this.#revision = revision ?? this.#revision;
    for (const [name, value] of Object.entries(env)) {
      if (this.#setByTransformers.has(`${name}=${value}`)) continue;
      this.#setByTransformers.add(`${name}=${value}`);
      for (const target of [process.env, this.#envOfCompiler]) applyChanges(target, { [name]: value });
    }
    if (error) throw errorFrom(error);
    return typeof output === 'object' ? { ...output, originalCode: request.args[1] } : output;
  }
}

/** Returns undefined if a test has removed the current working directory. */
function currentFolder(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}

/** Rebuilds a transformer's error. Its stack continues with the worker's frames, which show what imported the file. */
function errorFrom({ stack = '', ...fields }: PlainError): Error {
  const error = new (fields.name === 'SyntaxError' ? SyntaxError : Error)();
  const compilerLines = stack.split('\n');
  const joinIndex = compilerLines.findIndex((line) => line.includes(COMPILER));
  const workerLines = (error.stack ?? '')
    .split('\n')
    .filter((line, index) => index > 0 && !line.includes(__filename));
  const lines = joinIndex < 0 ? compilerLines : [...compilerLines.slice(0, joinIndex), ...workerLines];
  return Object.assign(error, fields, { stack: lines.join('\n') });
}
