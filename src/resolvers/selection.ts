import { type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';

/** A name allows that field with anything below it. An object allows its keys, and limits what is below each. */
type Allowed = readonly (string | { readonly [field: string]: Allowed })[];

/** Makes a test of whether a field's selection, with its fragments, asks for nothing but the allowed fields. */
export function selectsOnly(...allowed: Allowed): (info: GraphQLResolveInfo) => boolean {
  // Documents are kept between requests, so each is walked once.
  const known = new WeakMap<FieldNode, boolean>();
  return ({ fieldNodes, fragments }) =>
    fieldNodes.every((node) => {
      if (!known.has(node)) known.set(node, isWithin(node.selectionSet, allowed, fragments));
      return known.get(node);
    });
}

function isWithin(
  set: SelectionSetNode | undefined,
  allowed: Allowed,
  fragments: GraphQLResolveInfo['fragments'],
): boolean {
  return (set?.selections ?? []).every((node) => {
    if (node.kind !== Kind.FIELD) {
      const fragment = node.kind === Kind.FRAGMENT_SPREAD ? fragments[node.name.value] : node;
      return isWithin(fragment?.selectionSet, allowed, fragments);
    }
    const name = node.name.value;
    if (name === '__typename' || allowed.includes(name)) return true;
    return allowed.some((entry) => {
      const below = typeof entry === 'object' ? entry[name] : undefined;
      return below !== undefined && isWithin(node.selectionSet, below, fragments);
    });
  });
}
