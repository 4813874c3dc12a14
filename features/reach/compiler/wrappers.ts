import { nestedInsertions, type Wrapper } from '../../../common/text';
import { type Insertions, PROBE_END, PROBE_START } from '../shared/instrumented-module';

/** Returns the texts to insert into compiled code, each between the markers that hide it. */
export const insertionsAround = (wrappers: Wrapper[]): Insertions['texts'] =>
  nestedInsertions(wrappers).map(([offset, text]) => [offset, PROBE_START + text + PROBE_END]);
