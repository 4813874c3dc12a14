/** The entry point of a compiler process. A compiler runs no tests, set-up files or test environments. */
import { answerCalls, options } from '../answer-calls';
import { JestPackages } from '../jest-packages';
import type { CompilerCalls } from '../messages';
import { Compiler } from './compiler';

const compiler = new Compiler(new JestPackages(options.jestRunner));

// Jest's workers use the same limit. The stack must reach this file's first frame, because that is where the worker
// joins a transformer's stack to its own.
Error.stackTraceLimit = 100;

answerCalls({
  beginRun: (run) => compiler.beginRun(run),
  compile: (request) => compiler.compile(request),
  warmUp: (job) => compiler.warmUp(job),
  planProbes: (module) => compiler.planProbes(module),
  planSteps: (module) => compiler.planSteps(module),
  planLoops: (module) => compiler.planLoops(module),
  keepsTypes: (request) => compiler.keepsTypes(request),
  compileAgain: (request) => compiler.compileAgain(request),
  recentTransforms: () => compiler.recentTransforms(),
  endRun: () => compiler.endRun(),
} satisfies CompilerCalls);
