import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DatabaseServer } from '../../scripts/database-server';
import { Role } from '../../src/domain/actor';
import { signToken } from '../../src/http/tokens';
import { AMOUNT, Dataset, userId, USERS } from '../dataset';
import { interleave, percentile, runLoad, type Sample } from '../load';
import { judge, printSummaries, printTable } from '../report';
import { peakMegabytes, Target } from '../target';
import { asAdmin, claimLoad } from '../workloads';

const DAY = 86_400_000;

/** BENCH_LOTS makes a quick trial of the case. Its figures mean nothing. */
const LOTS = Number(process.env.BENCH_LOTS ?? 1_000_000);
const scaled = (count: number): number => Math.ceil((count * LOTS) / 1_000_000);

function expectEqual(what: string, found: number, expected: number): void {
  if (found !== expected) throw new Error(`There should be ${expected} ${what}, and there are ${found}.`);
}

/** What it costs to claim and to spend points that lapse. */
export async function lots(server: DatabaseServer): Promise<void> {
  const start = async (env: Record<string, string>): Promise<Target> =>
    Target.product(await Dataset.create(server, 400_000), env);
  const [lasting, lapsing] = [await start({}), await start({ POINT_LIFETIME_DAYS: 'POINTS=365' })];
  const peak = (target: Target) => (): Promise<Sample> =>
    claimLoad(target, { clients: 64, requests: scaled(4000), watch: [target.pid, server.pid, process.pid] });
  const claims = await interleave({ 'Never lapse': peak(lasting), 'Lapse in a year': peak(lapsing) });
  const { data } = lapsing;
  expectEqual(
    'points in lots',
    await data.number('select sum(amount) from point_lots'),
    await data.number('select sum(balance) from wallets'),
  );
  printSummaries('10 rewards a claim, 64 clients, by whether the points lapse', claims);
  judge(
    'Claims/s of points that lapse against those that never do',
    claims['Lapse in a year'].perSecond / claims['Never lapse'].perSecond,
    'at least',
    0.85,
  );

  const spends = await interleave({
    '1 lot': await spender(lapsing, 1),
    '365 lots': await spender(lapsing, 365),
  });
  printSummaries('A spend, 1 client', spends);
  judge(
    'Median latency of a spend from 365 lots against 1',
    spends['365 lots'].median / spends['1 lot'].median,
    'at most',
    2,
  );

  await Promise.all([lasting.stop(), lapsing.stop()]);
  await Promise.all([lasting.data.remove(), data.remove()]);
}

/** A new user with the same balance in this many lots, and a round of their spends, which use up about half of them. */
async function spender(target: Target, count: number): Promise<() => Promise<Sample>> {
  const user = `lots-${count}`;
  let balance = 365 * 100;
  const rewards = Array.from(
    { length: count },
    (_, day) =>
      `{ userId: "${user}", type: "EVENT", amount: ${balance / count}, pointsExpiry: { afterDays: ${day + 1} } }`,
  );
  await asAdmin(
    target,
    `mutation { grantRewards(input: { rewards: [${rewards.join()}], autoClaim: true }) { status } }`,
  );
  const token = await signToken(target.data.config, 'bench', Role.Service, 3600);
  const query = `mutation ($key: String!) { spendPoints(input: { userId: "${user}", amount: 15, idempotencyKey: $key }) { entry { balanceAfter } } }`;
  return () =>
    runLoad<{ spendPoints: { entry: { balanceAfter: number } } }>(
      target.url,
      { clients: 1, requests: scaled(150) },
      () => ({ token, body: JSON.stringify({ query, variables: { key: randomUUID() } }) }),
      ({ spendPoints }) => expectEqual('points left', spendPoints.entry.balanceAfter, (balance -= 15)),
    );
}

/** A million wallets whose lots lapse at one instant, swept by a server that is also taking claims. */
export async function midnight(server: DatabaseServer): Promise<void> {
  const data = await Dataset.create(server, 1_000_000);
  await seedLots(data, new Date(Date.now() - DAY));

  // The lots are overdue from the start, so the quiet figure comes from a server with no workers.
  const idle = await Target.product(data, { WORKERS: 'false' });
  await steadyClaims(idle, scaled(1000));
  const quiet = await steadyClaims(idle, scaled(1000));
  await idle.stop();

  const product = await Target.product(data);
  const started = performance.now();
  const before = LOTS - (await data.number('select count(*) from point_lots'));
  let seconds = 0;
  const sweeping = (async (): Promise<void> => {
    while (
      await data.number('select count(*) from (select 1 from wallets where due_at is not null limit 1) due')
    )
      await sleep(200);
    seconds = (performance.now() - started) / 1000;
  })();
  const busy = await steadyClaims(product, Infinity, () => seconds > 0);
  await sweeping;
  const megabytes = peakMegabytes(product.pid);
  await product.stop();

  expectEqual(
    'points lapsed',
    await data.number("select -sum(amount) from ledger_entries where kind = 'EXPIRY'"),
    LOTS * AMOUNT,
  );
  expectEqual('events', await data.number("select count(*) from events where type = 'points.expired'"), LOTS);
  expectEqual(
    'points left',
    await data.number("select sum(balance) from wallets where created_by = 'seed'"),
    0,
  );
  const [rate, quietMs, busyMs] = [
    (LOTS - before) / seconds,
    percentile(quiet.latencies, 0.5),
    percentile(busy.latencies, 0.5),
  ];
  printTable(
    `Sweeping ${LOTS.toLocaleString('en')} lots beside one client's claims`,
    ['Lots/s', 'Peak MB', 'Median claim ms, quiet', 'Median claim ms, sweeping', 'p99 claim ms, sweeping'],
    [[rate, megabytes, quietMs, busyMs, percentile(busy.latencies, 0.99)]],
  );
  judge('Lots swept a second', rate, 'at least', 5000);
  judge('Median claim during the sweep against a quiet one', busyMs / quietMs, 'at most', 2);
  await data.remove();
}

/** One client, one reward a claim. */
async function steadyClaims({ url, data }: Target, requests: number, until?: () => boolean): Promise<Sample> {
  const token = await signToken(data.config, 'bench', Role.Service, 3600);
  const query =
    'mutation ($user: ID!, $ids: [ID!]!, $key: String!) { claimRewards(input: { userId: $user, rewardIds: $ids, idempotencyKey: $key }) { totalAmount } }';
  return runLoad<{ claimRewards: { totalAmount: number } }>(
    url,
    { clients: 1, requests, until },
    () => {
      const { user, rewardIds } = data.take(1);
      return {
        token,
        body: JSON.stringify({ query, variables: { user: userId(user), ids: rewardIds, key: randomUUID() } }),
      };
    },
    ({ claimRewards }) => expectEqual('points claimed', claimRewards.totalAmount, AMOUNT),
  );
}

/** Each of these users has had one adjustment, into a lot that lapses at `at`. */
async function seedLots(data: Dataset, at: Date): Promise<void> {
  const wallet = { user_id: "concat('u', 10000 + n)", currency: "'POINTS'" };
  const [from, to, amount] = [USERS, USERS + LOTS, String(AMOUNT)];
  const due = data.db.orm.em.getPlatform().quoteValue(at);
  await data.addUsers(from, to);
  await data.insert('wallets', from, to, {
    ...wallet,
    balance: amount,
    in_lots: amount,
    due_at: due,
    last_sequence: '1',
  });
  await data.insert('ledger_entries', from, to, {
    ...wallet,
    id: "concat('00000000-0003-7000-8000-', 100000000000 + n)",
    sequence: '1',
    kind: "'ADJUSTMENT'",
    amount,
    balance_after: amount,
  });
  await data.execute(
    `insert into ledger_entry_lots (entry_id, expires_at, amount) select id, ${due}, amount from ledger_entries`,
  );
  await data.execute(
    'insert into point_lots (user_id, currency, expires_at, amount, held) select user_id, currency, due_at, in_lots, 0 from wallets',
  );
}
