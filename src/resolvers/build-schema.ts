import 'reflect-metadata';
import { defaultFieldResolver, type GraphQLSchema } from 'graphql';
import { buildSchemaSync, type PubSub } from 'type-graphql';
import { checkAccess, denyFieldsWithoutRule } from './access';
import { ActorResolver } from './actor.resolver';
import { claimResolvers } from './claims';
import type { Context } from './context';
import { eventResolvers } from './events';
import { JobPayloadResolver, JobResolver } from './job.resolver';
import { StatsResolver } from './report.resolver';
import { rewardResolvers } from './rewards';
import { shopResolvers } from './shop';
import { UserResolver } from './user.resolver';
import { walletResolvers } from './wallet';

let built: GraphQLSchema | undefined;

/** The schema holds no state, so every server in a process shares one. */
export function buildSchema(): GraphQLSchema {
  if (built) return built;
  built = buildSchemaSync({
    resolvers: [
      ActorResolver,
      UserResolver,
      ...rewardResolvers,
      ...claimResolvers,
      ...walletResolvers,
      ...shopResolvers,
      ...eventResolvers,
      JobResolver,
      JobPayloadResolver,
      StatsResolver,
    ],
    authChecker: checkAccess,
    // Required by type-graphql, but never called: each subscription brings its own `subscribe`.
    pubSub: {} as PubSub,
  });
  denyFieldsWithoutRule(built);
  wrapMutations(built);
  describeRoots(built);
  return built;
}

/** type-graphql has no decorator for these. */
function describeRoots(schema: GraphQLSchema): void {
  for (const [root, description] of [
    [schema.getQueryType(), 'Reads. An end user starts at `viewer`.'],
    [schema.getMutationType(), 'Writes. Each field commits by itself, in the order written.'],
    [schema.getSubscriptionType(), 'Live updates, over graphql-ws at the same URL.'],
  ] as const) {
    if (root) root.description = description;
  }
}

/** Done here for root fields only: a global middleware would wrap every field of every type. */
function wrapMutations(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    const { resolve = defaultFieldResolver } = field;
    field.resolve = async (root, args, context: Context, info) => {
      await context.admitMutation(context.actor);
      try {
        return await resolve(root, args, context, info);
      } finally {
        // Mutations run one after another, each with its payload, so nothing read before this one is seen after it.
        context.refresh();
      }
    };
  }
}
