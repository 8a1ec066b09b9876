export interface Example {
  /** The operation's name, which GraphiQL shows as the tab's title. */
  name: string;
  role: 'user' | 'service';
  query: string;
  variables?: Record<string, unknown>;
}

/** The tabs that GraphiQL opens on. Each runs unedited against the demo's sample data. */
export const EXAMPLES: readonly Example[] = [
  {
    name: 'Inbox',
    role: 'user',
    query: `# The signed-in user's balance and rewards.
# Press Ctrl-Enter to run it.
query Inbox {
  viewer {
    id
    wallet {
      balance
    }
    claimableCount
    rewards(first: 20) {
      nodes {
        id
        title
        amount
        status
        claimable
        availableAt
        expiresAt
      }
    }
  }
}
`,
  },
  {
    name: 'Claim',
    role: 'user',
    query: `# The ids under Variables are the demo's: three
# pending, one expired and one scheduled.
# To claim others, put in ids from the Inbox tab.
mutation Claim($rewardIds: [ID!]!) {
  claimRewards(input: { rewardIds: $rewardIds }) {
    status
    claimedCount
    failedCount
    totalAmount
    items {
      rewardId
      outcome
    }
    user {
      wallet {
        balance
      }
    }
  }
}
`,
    variables: {
      rewardIds: [
        '00000000-0000-7000-8000-000000000001',
        '00000000-0000-7000-8000-000000000002',
        '00000000-0000-7000-8000-000000000003',
        '00000000-0000-7000-8000-000000000004',
        '00000000-0000-7000-8000-000000000005',
      ],
    },
  },
  {
    name: 'Grant',
    role: 'service',
    query: `# What your backend sends; it needs a service token.
# Every run grants another reward. Give the reward
# a "reference", and it is granted only once.
mutation Grant($rewards: [RewardInput!]!) {
  grantRewards(input: { rewards: $rewards }) {
    status
    grantedCount
    items {
      outcome
      message
      reward {
        id
        title
        amount
      }
    }
  }
}
`,
    variables: { rewards: [{ userId: 'demo', type: 'MISSION', title: 'Tried the API', amount: 250 }] },
  },
  {
    name: 'Live',
    role: 'user',
    query: `# Answers each time the user's inbox changes.
# Leaving this tab stops it, so run it here, then
# open your link in a second window and run Grant.
subscription Live {
  inboxChanged {
    type
    user {
      claimableCount
      wallet {
        balance
      }
    }
  }
}
`,
  },
];
