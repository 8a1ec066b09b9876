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
      rewards {
        id
        title
        type
        currency
      }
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

export function describeEntry(entry: ResultOf<typeof EntrySummary>): string {
  const rewards = entry.claim?.rewards.filter(({ currency }) => currency === entry.currency);
  const names = [...new Set(rewards?.map(rewardName) ?? entry.order?.items.map(({ name }) => name))];
  const shown = names.slice(0, NAMES_SHOWN).join(', ');
  const subject =
    names.length > NAMES_SHOWN ? words.history.andMore(shown, names.length - NAMES_SHOWN) : shown;
  return [subject, entry.description].filter(Boolean).join(': ') || words.history.kind(entry.kind);
}
