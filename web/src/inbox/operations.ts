import { graphql, type ResultOf } from '../api/graphql';

const InboxReward = graphql(`
  fragment InboxReward on Reward {
    id
    title
    type
    amount
    currency
    status
    claimable
    availableAt
    expiresAt
  }
`);

const Balances = graphql(`
  fragment Balances on User {
    id
    claimableCount
    wallets {
      id
      currency
      balance
      held
      available
      claimableAmount
    }
  }
`);

const InboxContents = graphql(
  `
    fragment InboxContents on User {
      ...Balances
      pending: rewards(filter: { status: PENDING }, first: 50, after: $after) {
        nodes {
          ...InboxReward
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
      expired: rewards(filter: { status: EXPIRED }, first: 3) {
        nodes {
          ...InboxReward
        }
      }
    }
  `,
  [Balances, InboxReward],
);

export const InboxQuery = graphql(
  `
    query Inbox($after: String) {
      viewer {
        id
        name
        ...InboxContents
      }
    }
  `,
  [InboxContents],
);

/** It selects what the query does, so each change rewrites the cached inbox with no further request. */
export const InboxChanged = graphql(
  `
    subscription InboxChanged($after: String) {
      inboxChanged {
        type
        user {
          ...InboxContents
        }
      }
    }
  `,
  [InboxContents],
);

/** The rewards and wallets are read after the commit and carry their ids, so the cache needs no `update` function. */
const ClaimResult = graphql(
  `
    fragment ClaimResult on ClaimRewardsPayload {
      status
      claimedCount
      claim {
        id
        entries {
          id
          amount
          currency
        }
      }
      items {
        rewardId
        outcome
        reward {
          ...InboxReward
        }
      }
      remainder {
        id
      }
      user {
        ...Balances
      }
    }
  `,
  [Balances, InboxReward],
);

export const ClaimSelected = graphql(
  `
    mutation ClaimSelected($rewardIds: [ID!]!, $idempotencyKey: String!) {
      result: claimRewards(input: { rewardIds: $rewardIds, idempotencyKey: $idempotencyKey }) {
        ...ClaimResult
      }
    }
  `,
  [ClaimResult],
);

export const ClaimAll = graphql(
  `
    mutation ClaimAll($idempotencyKey: String!) {
      result: claimAllRewards(input: { idempotencyKey: $idempotencyKey }) {
        ...ClaimResult
      }
    }
  `,
  [ClaimResult],
);

export type Reward = ResultOf<typeof InboxReward>;
export type Wallet = ResultOf<typeof Balances>['wallets'][number];
export type Inbox = ResultOf<typeof InboxQuery>['viewer'];
export type ClaimResult = ResultOf<typeof ClaimResult>;
