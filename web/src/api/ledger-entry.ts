import { formatCode, rewardName } from '../format/names';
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
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  const subject = names.slice(0, NAMES_SHOWN).join(', ') + more;
  return [subject, entry.description].filter(Boolean).join(': ') || formatCode(entry.kind);
}
