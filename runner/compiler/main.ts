/** A compiler's entry point. It runs no test, set-up file or environment. */
import { answerCalls, options } from '../answer-calls';
import { JestPackages } from '../jest-packages';
import type { CompilerCalls } from '../messages';
import { Compiler } from './compiler';

const compiler = new Compiler(new JestPackages(options.jestRunner));

// As in Jest's workers. The worker joins a transformer's stack to its own, at the first frame of this file.
Error.stackTraceLimit = 100;

answerCalls({
  beginRun: (run) => compiler.beginRun(run),
  compile: (request) => compiler.compile(request),
  warmUp: (job) => compiler.warmUp(job),
  planProbes: (module) => compiler.planProbes(module),
  keepsTypes: (request) => compiler.keepsTypes(request),
  compileAgain: (request) => compiler.compileAgain(request),
  recentTransforms: () => compiler.recentTransforms(),
  endRun: () => compiler.endRun(),
} satisfies CompilerCalls);
