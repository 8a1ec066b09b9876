import {
  type DocumentNode,
  GraphQLError,
  Kind,
  OperationTypeNode,
  parse,
  type SelectionSetNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { LIMITS, overLimit, SMALL } from './limits';

/** A selection set with its fragments spread out. */
interface Shape {
  depth: number;
  selections: number;
  aliases: number;
  topFields: number;
}

const EMPTY: Shape = { depth: 0, selections: 0, aliases: 0, topFields: 0 };

type Size = 'small' | 'large';

const accepted = new LRUCache<string, Size>({
  maxSize: 4_000_000,
  sizeCalculation: (_, query) => query.length + 100,
});

/**
 * Refuses a query that is too large in any direction. It runs before validation, which such a query would itself make
 * slow, and takes time in proportion to the text. Other mistakes are left for the parser and validation to report.
 * A query that it finds large is one whose validation and cost check can take long.
 */
export function checkQueryShape(query: string): Size {
  const known = accepted.get(query);
  if (known) return known;
  const document = parseWithinLimits(query);
  if (!document) return 'small';
  const measure = measurer(document);
  let spread = 0;
  for (const definition of document.definitions) {
    if (!('selectionSet' in definition)) continue;
    const shape = measure(definition.selectionSet);
    if (shape.depth > LIMITS.depth) throw overLimit('depth', `The query's depth is ${shape.depth}`);
    const isMutation = 'operation' in definition && definition.operation === OperationTypeNode.MUTATION;
    if (isMutation && shape.topFields > LIMITS.mutations)
      throw overLimit('mutations', `The request has ${shape.topFields} mutations`);
    if (shape.aliases > LIMITS.aliases) throw overLimit('aliases', `The query has ${shape.aliases} aliases`);
    if (shape.selections > LIMITS.spreadSelections) {
      throw overLimit('spreadSelections', 'The query has too many fields once its fragments are spread');
    }
    spread = Math.max(spread, shape.selections);
  }
  if (measure.written > LIMITS.selections)
    throw overLimit('selections', `The query has ${measure.written} fields and spreads`);
  const size = Math.max(spread, measure.written) > SMALL.selections ? 'large' : 'small';
  accepted.set(query, size);
  return size;
}

function parseWithinLimits(query: string): DocumentNode | undefined {
  if (query.length > LIMITS.lines && query.split(/\r\n?|\n/, LIMITS.lines + 1).length > LIMITS.lines)
    throw overLimit('lines', 'The query has too many lines');
  try {
    return parse(query, { maxTokens: LIMITS.tokens, noLocation: true });
  } catch (error) {
    // Anything but a syntax error is the parser running out of stack.
    if (!(error instanceof GraphQLError)) throw overLimit('depth', "The query's depth is too great to parse");
    if (error.message.includes(`${LIMITS.tokens} tokens`))
      throw overLimit('tokens', 'The query has too many tokens');
    return undefined;
  }
}

/** Each selection set is measured once, however often it is spread. A cycle of fragments counts as empty. */
function measurer(document: DocumentNode): { (set: SelectionSetNode): Shape; written: number } {
  const fragments = new Map(
    document.definitions.flatMap((node) =>
      node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node.selectionSet]] : [],
    ),
  );
  const shapes = new Map<SelectionSetNode, Shape>();

  function measure(set: SelectionSetNode | undefined, nesting = 0): Shape {
    if (!set) return EMPTY;
    const known = shapes.get(set);
    if (known) return known;
    if (nesting > LIMITS.selections) throw overLimit('depth', "The query's depth is too great to measure");
    shapes.set(set, EMPTY);
    measure.written += set.selections.length;

    const shape = { ...EMPTY };
    for (const node of set.selections) {
      const isField = node.kind === Kind.FIELD;
      const inner = measure(
        node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node.selectionSet,
        nesting + 1,
      );
      shape.depth = Math.max(shape.depth, inner.depth + Number(isField));
      shape.selections += inner.selections + 1;
      shape.aliases += inner.aliases + Number(isField && node.alias !== undefined);
      shape.topFields += isField ? 1 : inner.topFields;
    }
    shapes.set(set, shape);
    return shape;
  }
  measure.written = 0;
  return measure;
}
