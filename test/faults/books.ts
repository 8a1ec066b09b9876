import type { Json } from '../support/client';
import { withDatabase } from '../support/databases';
import { runCommand } from '../support/processes';
import { STOCK, type Traffic } from './traffic';

/** Stops the traffic, and holds the database to everything that the clients were told: nothing less, nothing more. */
export async function expectBooksToMatch(traffic: Traffic, env: Record<string, string>) {
  await traffic.stop();
  expect(traffic.unexpected).toEqual([]);
  const paid = [...traffic.claims]
    .flatMap(([claimId, rewardIds]) => rewardIds.map((id) => `${id} by ${claimId}`))
    .sort();
  expect(new Set([...traffic.claims.values()].flat()).size).toBe(paid.length);

  await withDatabase(env, async (db) => {
    const select = (sql: string): Promise<Json[]> => db.read().select(sql);
    const count = async (rows: string) => Number((await select(`select count(*) as n from ${rows}`))[0].n);
    const shared = "user_id like 'shared-%'";

    const claimed = await select(`select id, claim_id from rewards where status = 'CLAIMED' and ${shared}`);
    expect(claimed.map((row) => `${row.id} by ${row.claim_id}`).sort()).toEqual(paid);
    expect(await count(`rewards where ${shared}`)).toBe(traffic.granted);
    expect(await count("events where type = 'rewards.claimed' and payload like '%shared-%'")).toBe(
      traffic.claims.size,
    );

    const holds = await select(`select id, status from holds where ${shared}`);
    const endingsOf = ({ status }: Json) => (['CAPTURED', 'RELEASED'].includes(status) ? [status] : []);
    expect(new Map(holds.map((hold) => [hold.id, endingsOf(hold)]))).toEqual(traffic.holds);

    // The sweep is still running, so each figure is read in one statement with what it is compared to.
    const [{ unannounced }] = await select(
      `select (select count(*) from ledger_entries where kind = 'EXPIRY') + (select count(*) from holds where status = 'EXPIRED')
         - (select count(*) from events where type in ('points.expired', 'hold.expired')) as unannounced`,
    );
    expect(Number(unannounced)).toBe(0);
    const wallets = await select(
      `select user_id, balance - (select coalesce(sum(amount), 0) from ledger_entries e
         where e.user_id = w.user_id and kind = 'EXPIRY') as balance from wallets w where ${shared}`,
    );
    const balanceOf = (id: string) => Number(wallets.find((row) => row.user_id === id)?.balance ?? 0);
    expect(new Map([...traffic.balances.keys()].map((id) => [id, balanceOf(id)]))).toEqual(traffic.balances);
    const [{ stock }] = await select(`select stock from products where id = '${traffic.productId}'`);
    expect(stock).toBe(STOCK - traffic.openOrders);
  });
  expect(await runCommand(['verify'], env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Differences: 0.'),
  });
}
