/** The public API of `jest-tether/client`. */
export * from '../protocol/messages';
export type { JestProcess } from './jest-process';
export type { ResultModel } from './result-model';
export { type ClientEvents, type ClientOptions, TetherClient } from './tether-client';
