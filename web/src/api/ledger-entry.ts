import { rewardName } from '../format/names';
import { words } from '../language/words';
import { graphql, type ResultOf } from './graphql';

const NAMES_SHOWN = 3;

/** What it takes to say why a balance changed. */
export const EntrySummary = graphql(`
  fragment EntrySummary on LedgerEntry {
    id
    kind
    amount
    currency
    balanceAfter
    description
    createdAt
    claim {
      id
      rewardConnection(first: 20) {
        totalCount
        nodes {
          id
          title
          type
          currency
        }
      }
    }
    reversalOf {
      id
      title
      type
    }
    order {
      id
      items {
        id
        name
      }
    }
  }
`);

type Entry = ResultOf<typeof EntrySummary>;

export function describeEntry(entry: Entry): string {
  const names = [...new Set(namesIn(entry))];
  const rewards = entry.claim?.rewardConnection;
  const unread = rewards ? rewards.totalCount - rewards.nodes.length : 0;
  const more = names.slice(NAMES_SHOWN).length + unread;
  const shown = names.slice(0, NAMES_SHOWN).join(', ');
  const subject = shown && more > 0 ? words.history.andMore(shown, more) : shown;
  return [subject, entry.description].filter(Boolean).join(': ') || words.history.kind(entry.kind);
}

function namesIn({ claim, reversalOf, order, currency }: Entry): string[] {
  if (reversalOf) return [rewardName(reversalOf)];
  if (order) return order.items.map(({ name }) => name);
  return claim?.rewardConnection.nodes.filter((reward) => reward.currency === currency).map(rewardName) ?? [];
}
