import { type FieldPolicy, InMemoryCache, type Reference } from '@apollo/client';

interface Connection {
  nodes?: readonly Reference[];
}

/** One list for each value of `keyArgs`. A page with a cursor continues it, and a first page starts it afresh. */
function pagedBy(...keyArgs: string[]): FieldPolicy<Connection> {
  return {
    keyArgs,
    merge(existing, incoming, { args }) {
      if (!args?.after) return { ...existing, ...incoming };
      const nodes = [...(existing?.nodes ?? []), ...(incoming.nodes ?? [])];
      return {
        ...existing,
        ...incoming,
        nodes: [...new Map(nodes.map((node) => [node.__ref ?? node, node])).values()],
      };
    },
  };
}

/** Objects are stored once, by type and id, so any answer that holds one updates every view of it. */
export function createCache(): InMemoryCache {
  return new InMemoryCache({
    typePolicies: {
      Query: {
        fields: {
          users: pagedBy('filter', 'first'),
          jobs: pagedBy('kind'),
          products: pagedBy('filter'),
          categories: pagedBy('first'),
        },
      },
      User: { fields: { rewards: pagedBy('filter'), orders: pagedBy('filter') } },
      Wallet: {
        fields: { ledger: pagedBy(), holds: pagedBy('status', 'first'), expiring: pagedBy('first') },
      },
      WebhookEndpoint: { fields: { deliveries: pagedBy('status') } },
    },
  });
}
