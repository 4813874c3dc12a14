import type { Config } from '@jest/types';
import { isEntry } from '../../session/config/entries';

/**
 * Keeps a project's reporters out of the empty runs that a managed Jest makes at its start and for each save. A reporter
 * such as jest-junit would replace its report with an empty one. Jest reads the list anew for each run, and every copy of
 * the config shares it, so the list is changed in place.
 */
export class ProjectReporters {
  readonly #list: NonNullable<Config.GlobalConfig['reporters']>;
  readonly #all: NonNullable<Config.GlobalConfig['reporters']>;

  constructor({ reporters = [] }: Config.GlobalConfig) {
    this.#list = reporters;
    this.#all = [...reporters];
    this.leaveOut();
  }

  include(): void {
    this.#list.splice(0, Infinity, ...this.#all);
  }

  leaveOut(): void {
    const ours = this.#all.filter((reporter) => isEntry('reporter', [reporter].flat()[0] as string));
    if (ours.length > 0) this.#list.splice(0, Infinity, ...ours);
  }
}
