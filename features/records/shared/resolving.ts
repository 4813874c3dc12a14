/**
 * Puts a question to one of Jest's resolvers. Workers and Jest's main process both use this code, so that their answers
 * can be compared.
 */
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
    const resolverClass = resolver.constructor as typeof Resolver;
    return answerOrEmpty(() =>
      String(resolverClass.unstable_shouldLoadAsEsm(question.name, config.extensionsToTreatAsEsm)),
    );
  }
  const { name, options = {} } = question;
  const from = join(question.from, 'module');
  const module = answerOrEmpty(() => resolver.resolveModule(from, name, options));
  return `${module}\0${answerOrEmpty(() => resolver.getMockModule(from, name, options))}`;
}

/** Returns the file paths in an answer from `answerOf`. */
export const filesIn = (answer: string): string[] => answer.split('\0').filter((part) => /[\\/]/.test(part));

function answerOrEmpty(ask: () => string | null): string {
  try {
    return ask() ?? '';
  } catch {
    return '';
  }
}
