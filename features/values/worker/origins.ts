/** Finds where in the source a node of the compiled code came from. */
import type { Node } from '@babel/types';
import { diffArrays } from 'diff';
import { countBelow } from '../../../common/lines';
import { spanOf } from '../../../common/syntax';
import type { CompiledCode } from '../../reach/compiler/compiled-code';
import { type Mapping, mappingsOf } from '../../reach/compiler/source-places';

const TOKEN = /[\w$]+|\S/g;
/** If more tokens than this differ, comparing the texts would take too long, so nothing is matched. */
const MOST_CHANGED_TOKENS = 5000;

export class Origins {
  /** True if there is no source map, so that the compiled code was matched with the source by comparing their words. */
  readonly areGuessed: boolean;
  readonly mappings: Mapping[];

  constructor(compiled: CompiledCode) {
    const isPlain = compiled.code === compiled.source;
    const mapped = isPlain ? [] : mappingsOf(compiled);
    this.areGuessed = !isPlain && mapped.length === 0;
    this.mappings = mapped.length > 0 ? mapped : mappingsByText(compiled);
  }

  /**
   * Returns the source offsets of the node's first mapped position. One position can have several offsets. A node that
   * the transformer has made up has none.
   */
  firstOf(node: Node): number[] {
    const within = this.#mappingsIn(node, 8);
    return within.flatMap(([compiled, source]) => (compiled === within[0]?.[0] ? source : []));
  }

  /** Returns whether the node's very first character came from this offset of the source. */
  startsAt(node: Node, offset: number): boolean {
    return this.#mappingsIn(node, 8).some(
      ([compiled, source]) => compiled === node.start && source === offset,
    );
  }

  allOf(node: Node): number[] {
    return this.#mappingsIn(node, Infinity).map(([, source]) => source);
  }

  #mappingsIn(node: Node, limit: number): Mapping[] {
    const { start, end } = spanOf(node);
    const first = countBelow(this.mappings, ([compiled]) => compiled < start);
    const last = countBelow(this.mappings, ([compiled]) => compiled < end);
    return this.mappings.slice(first, Math.min(last, first + limit));
  }
}

/** Makes mappings without a source map, by pairing the tokens that the compiled code and the source have in common. */
function mappingsByText({ code, source }: CompiledCode): Mapping[] {
  const [inCode, inSource] = [[...code.matchAll(TOKEN)], [...source.matchAll(TOKEN)]];
  const words = (tokens: RegExpExecArray[]) => tokens.map(([word]) => word);
  const changes = diffArrays(words(inSource), words(inCode), { maxEditLength: MOST_CHANGED_TOKENS }) ?? [];
  const mappings: Mapping[] = [];
  let [nthInCode, nthInSource] = [0, 0];
  for (const { count, added, removed } of changes) {
    for (let nth = 0; nth < count && !added && !removed; nth++)
      mappings.push([inCode[nthInCode + nth]?.index ?? 0, inSource[nthInSource + nth]?.index ?? 0]);
    if (!removed) nthInCode += count;
    if (!added) nthInSource += count;
  }
  return mappings;
}
