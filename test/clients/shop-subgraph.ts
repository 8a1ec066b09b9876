import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginInlineTraceDisabled } from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])';

export const SMALLEST = `${LINK}
  type User @key(fields: "id") { id: ID! }
  type Query { me: User }`;

/** It has many of the names that /graphql has, each in another shape, and shares none of them. */
export const SHOP = `${LINK}
  scalar DateTime @specifiedBy(url: "https://scalars.graphql.org/andimarek/date-time")
  scalar JSON
  type Points { value: Float }
  type PageInfo { hasNextPage: Boolean, page: Int }
  type UserError { reason: String }
  enum UserStatus { GUEST MEMBER }
  enum OrderStatus { PAID SHIPPED }
  type User @key(fields: "id") {
    id: ID!, name: String!, email: String!, phone: String, status: UserStatus, deletedAt: String, orders: OrderConnection
  }
  type Category { slug: String }
  type Product @key(fields: "id") { id: ID!, name: String, price: Float, category: Category, points: Points, data: JSON }
  type Order @key(fields: "id") { id: ID!, status: OrderStatus, createdAt: DateTime, hold: Hold, claim: Claim }
  type OrderConnection { nodes: [Order], pageInfo: PageInfo }
  type Hold { reason: String }
  type Claim { warranty: String, job: Job }
  type Job { courier: String }
  type Wallet { cards: [String], reward: Reward }
  type Reward { coupon: String }
  type Query { me: User, viewer: User, user(id: ID!): User, product(id: ID!): Product, orders: [Order], wallet: Wallet }
  type Mutation { placeOrder(productId: ID!): Order, cancelOrder(id: ID!): UserError }`;

export interface Caller {
  authorization?: string;
}

/** An Apollo Server on loopback, whose context is the request's Authorization header. */
export async function listen(server: ApolloServer<Caller>) {
  const { url } = await startStandaloneServer(server, {
    listen: { host: '127.0.0.1', port: 0 },
    context: async ({ req }) => ({ authorization: req.headers.authorization }),
  });
  return { url, stop: () => server.stop() };
}

export function startShop(sdl: string) {
  const named = (id: string) => ({ id, name: `Name of ${id}` });
  const me = (_root: unknown, _args: unknown, { authorization = '' }: Caller) =>
    named(JSON.parse(Buffer.from(authorization.split('.')[1], 'base64url').toString()).sub);
  const resolvers = {
    Query: { me, ...(sdl === SHOP && { user: (_root: unknown, { id }: { id: string }) => named(id) }) },
    User: { __resolveReference: ({ id }: { id: string }) => named(id) },
  };
  const schema = buildSubgraphSchema({ typeDefs: parse(sdl), resolvers });
  return listen(new ApolloServer<Caller>({ schema, plugins: [ApolloServerPluginInlineTraceDisabled()] }));
}
