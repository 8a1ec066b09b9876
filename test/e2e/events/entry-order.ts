import type { Json } from '../../support/client';

/** For each wallet, the sequences of its entries in the order that they first came. */
export function firstArrivals(events: Json[]) {
  const wallets = new Map<string, Set<number>>();
  for (const { data } of events) {
    for (const { currency, sequence } of [data.entry ?? data.entries ?? []].flat()) {
      const wallet = `${currency}:${data.userId}`;
      wallets.set(wallet, (wallets.get(wallet) ?? new Set<number>()).add(sequence));
    }
  }
  return Object.fromEntries([...wallets].map(([wallet, sequences]) => [wallet, [...sequences]]));
}

/** What `firstArrivals` must give once everything has come, by the ledger itself. */
export async function ledgerOrder(select: (sql: string) => Promise<Json[]>) {
  const wallets: Record<string, number[]> = {};
  for (const row of await select('select user_id, currency, sequence from ledger_entries order by sequence'))
    (wallets[`${row.currency}:${row.user_id}`] ??= []).push(row.sequence);
  return wallets;
}
