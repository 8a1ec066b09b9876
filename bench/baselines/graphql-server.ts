import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { fastifyApolloHandler } from '@as-integrations/fastify';
import { fastify } from 'fastify';
import type { Config } from '../../src/config/config';
import { Database } from '../../src/db/database';
import type { TokenVerifier } from '../../src/http/tokens';
import { Metrics } from '../../src/runtime/metrics';
import type { HandMadeClaim } from './hand-made';
import { handMadeViewer, inboxTypeDefs } from './hand-made-read';

const claimTypeDefs = `
  type Mutation { claimRewards(input: ClaimRewardsInput!): Payload }
  input ClaimRewardsInput { rewardIds: [ID!]!, idempotencyKey: String }
  type Payload { status: String!, claimedCount: Int!, totalAmount: Float!, items: [Item!]! }
  type Item { rewardId: ID!, outcome: String! }
`;

/** The product's Fastify, Apollo, pool and token check, with no limits, log or metrics. */
export async function serveHandMade(
  config: Config,
  tokens: TokenVerifier,
  claim: HandMadeClaim,
): Promise<void> {
  const db = await Database.open(config, new Metrics());
  const claimRewards = async (
    _: unknown,
    { input }: { input: { rewardIds: string[] } },
    { userId }: { userId: string },
  ): Promise<object> => {
    const rewards = await claim(db.read().em, userId, input.rewardIds);
    const paid = new Set(rewards.map((reward) => reward.id));
    return {
      status: paid.size === input.rewardIds.length ? 'SUCCESS' : 'PARTIAL',
      claimedCount: paid.size,
      totalAmount: rewards.reduce((sum, reward) => sum + reward.amount, 0),
      items: input.rewardIds.map((rewardId) => ({
        rewardId,
        outcome: paid.has(rewardId) ? 'CLAIMED' : 'FAILED',
      })),
    };
  };
  const apollo = new ApolloServer<{ userId: string }>({
    typeDefs: [claimTypeDefs, inboxTypeDefs],
    resolvers: {
      Query: { viewer: (_root, _args, { userId }) => handMadeViewer(db.read().em, userId) },
      Mutation: { claimRewards },
    },
    plugins: [ApolloServerPluginCacheControlDisabled()],
    stopOnTerminationSignals: false,
  });
  await apollo.start();
  const server = fastify();
  server.post(
    '/graphql',
    fastifyApolloHandler(apollo, {
      context: async ({ headers }) => ({
        userId: (await tokens.verify(headers.authorization ?? '')).actor.id,
      }),
    }),
  );
  await server.listen({ host: config.HOST, port: config.PORT });
}
