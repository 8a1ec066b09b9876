import { type GraphQLSchema, OperationTypeNode } from 'graphql';
import { type AuthChecker, getMetadataStorage } from 'type-graphql';
import { hasRole, Role } from '../domain/actor';
import { forbidden, userDeleted } from '../domain/errors';
import type { Context } from './context';

/**
 * Behind `@Authorized(...roles)`, where any one of the roles is enough. Below the root fields there is little to check:
 * an end user starts only from their own objects, and every relation leads to objects of the same user. A field that
 * leads elsewhere needs a rule of its own.
 */
export const checkAccess: AuthChecker<Context, Role> = async ({ context, info }, listed) => {
  const { actor } = context;
  const roles = listed.length > 0 ? listed : [Role.Admin];
  const field = `${info.parentType.name}.${info.fieldName}`;
  if (!hasRole(actor, ...roles)) throw forbidden(`${field} needs the ${roles.join(' or ')} role.`);
  // Support reads all that an end user reads, but writes only where a rule names it.
  if (actor.role === Role.Support && info.parentType.name === 'Mutation' && !roles.includes(Role.Support)) {
    throw forbidden(`${field} is not open to the support role.`);
  }
  // Mutations check for a deleted user themselves, under the row's lock.
  if (actor.role === Role.User && info.operation.operation !== OperationTypeNode.MUTATION) {
    if ((await context.loaders.user.load(actor.id))?.deletedAt) throw userDeleted();
  }
  return true;
};

/** Makes a root field that has no `@Authorized` rule refuse everyone. */
export function denyFieldsWithoutRule(schema: GraphQLSchema): void {
  const { queries, mutations, subscriptions, authorizedFields } = getMetadataStorage();
  const roots = [
    [schema.getQueryType(), queries],
    [schema.getMutationType(), mutations],
    [schema.getSubscriptionType(), subscriptions],
  ] as const;
  for (const [type, resolvers] of roots) {
    for (const field of Object.values(type?.getFields() ?? {})) {
      const resolver = resolvers.find(({ schemaName }) => schemaName === field.name);
      if (
        authorizedFields.some(
          (rule) => rule.target === resolver?.target && rule.fieldName === resolver.methodName,
        )
      )
        continue;
      field.resolve = field.subscribe = () => {
        throw forbidden(`${field.name} has no access rule.`);
      };
    }
  }
}
