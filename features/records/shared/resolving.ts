/** Puts a question to one of Jest's resolvers. A worker and Jest's main process both do it here, so their answers compare. */
import type { Config } from '@jest/types';
import type Resolver from 'jest-resolve';
import { join } from 'node:path';
import type { Question } from './inputs';

export function answerOf(
  question: Exclude<Question, { ask: 'imports' }>,
  resolver: Resolver,
  config: Config.ProjectConfig,
): string {
  if (question.ask === 'format') {
    const statics = resolver.constructor as typeof Resolver;
    return orNothing(() =>
      String(statics.unstable_shouldLoadAsEsm(question.name, config.extensionsToTreatAsEsm)),
    );
  }
  const { name, options = {} } = question;
  const from = join(question.from, 'module');
  const module = orNothing(() => resolver.resolveModule(from, name, options));
  return `${module}\0${orNothing(() => resolver.getMockModule(from, name, options))}`;
}

/** The files that an answer names. */
export const filesIn = (answer: string): string[] => answer.split('\0').filter((part) => /[\\/]/.test(part));

function orNothing(ask: () => string | null): string {
  try {
    return ask() ?? '';
  } catch {
    return '';
  }
}
