import { type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';

/** Makes a test of whether a field's selection, with its fragments, asks for nothing but the named fields. */
export function selectsOnly(...names: string[]): (info: GraphQLResolveInfo) => boolean {
  const allowed = new Set(['__typename', ...names]);
  // Documents are kept between requests, so each is walked once.
  const known = new WeakMap<FieldNode, boolean>();

  function isWithin(set: SelectionSetNode | undefined, info: GraphQLResolveInfo): boolean {
    return (set?.selections ?? []).every((node) => {
      if (node.kind === Kind.FIELD) return allowed.has(node.name.value);
      const fragment = node.kind === Kind.FRAGMENT_SPREAD ? info.fragments[node.name.value] : node;
      return isWithin(fragment?.selectionSet, info);
    });
  }

  return (info) =>
    info.fieldNodes.every((node) => {
      if (!known.has(node)) known.set(node, isWithin(node.selectionSet, info));
      return known.get(node);
    });
}
