import { type Check, USERS } from './verify-check';

// Both sides are stacked and then grouped, so that a row missing from either side shows too.
const WALLETS_AND_LEDGERS = `(
  select user_id, currency, balance, last_sequence, 0 as total, 0 as entries, 0 as highest from wallets where ${USERS}
  union all
  select user_id, currency, 0, 0, sum(amount), count(*), max(sequence) from ledger_entries where ${USERS}
  group by user_id, currency
) sides group by user_id, currency`;

export const ledgerChecks: Check[] = [
  {
    sql: `select user_id, currency, sum(balance) as held, sum(total) as posted from ${WALLETS_AND_LEDGERS}
          having sum(balance) <> sum(total)`,
    describe: (row) =>
      `User ${row.user_id} has a ${row.currency} balance of ${row.held}, but its ledger sums to ${row.posted}.`,
  },
  {
    sql: `select user_id, currency, sum(last_sequence) as expected, sum(entries) as found, sum(highest) as top
          from ${WALLETS_AND_LEDGERS} having sum(entries) <> sum(highest) or sum(highest) <> sum(last_sequence)`,
    describe: (row) =>
      `User ${row.user_id} has a gap in the ${row.currency} sequence: the wallet is at ${row.expected}, ` +
      `and the ledger has ${row.found} entries, up to ${row.top}.`,
  },
  {
    sql: `select e.id, e.user_id, e.sequence, e.balance_after, coalesce(p.balance_after, 0) + e.amount as expected
          from ledger_entries e left join ledger_entries p
            on p.user_id = e.user_id and p.currency = e.currency and p.sequence = e.sequence - 1
          where e.${USERS} and (p.id is not null or e.sequence <= 1)
            and e.balance_after <> coalesce(p.balance_after, 0) + e.amount`,
    describe: (row) =>
      `Entry ${row.id} of user ${row.user_id} records a balance of ${row.balance_after}, but the one before leads to ${row.expected}.`,
  },
  {
    sql: `select user_id, claim_id, currency, sum(claimed) as due, sum(credited) as paid from (
            select user_id, claim_id, currency, amount as claimed, 0 as credited from rewards
            where ${USERS} and status = 'CLAIMED'
            union all
            select user_id, claim_id, currency, 0, amount from ledger_entries where ${USERS} and kind = 'CLAIM'
          ) sides group by user_id, claim_id, currency having sum(claimed) <> sum(credited)`,
    describe: (row) =>
      `Claim ${row.claim_id} of user ${row.user_id} has rewards worth ${row.due} ${row.currency}, but credited ${row.paid}.`,
  },
  {
    sql: `select id, user_id, status, claim_id from rewards
          where ${USERS} and (status = 'CLAIMED') <> (claim_id is not null)`,
    describe: (row) =>
      `Reward ${row.id} of user ${row.user_id} is ${row.status}, but its claim is ${row.claim_id}.`,
  },
  {
    sql: `select c.id, c.user_id from claims c
          where c.${USERS} and not exists (select 1 from ledger_entries e where e.claim_id = c.id and e.user_id = c.user_id)`,
    describe: (row) => `Claim ${row.id} of user ${row.user_id} has no ledger entry.`,
  },
];
