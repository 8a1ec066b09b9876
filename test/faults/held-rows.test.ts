import { setTimeout as sleep } from 'node:timers/promises';
import { holdLock } from '../support/databases';
import type { ServerProcess } from '../support/processes';
import { until } from '../support/until';
import { Rig, timed } from './rig';

const rig = new Rig();
const LOCK_K = "select 1 from users where id = 'k' for update";

const grantTo = ({ service }: ServerProcess, userIds: string[]) =>
  service.mutate(
    'grantRewards',
    { rewards: userIds.map((userId) => ({ userId, type: 'EVENT', amount: 1 })) },
    'status items { reward { id } }',
  );

async function campaign({ admin }: ServerProcess) {
  const { job } = await admin.mutate(
    'grantToAllUsers',
    { reference: 'all', type: 'EVENT', amount: 1 },
    'job { id }',
  );
  await until(
    async () => (await admin.ask(`{ job(id: "${job.id}") { status } }`)).job.status === 'SUCCEEDED',
  );
}

/** Has b claim the rewards one at a time, and returns the milliseconds that each took, shortest first. */
async function timeClaims(server: ServerProcess, rewardIds: string[]) {
  const times = [];
  for (const id of rewardIds) {
    await sleep(300);
    const start = performance.now();
    expect((await server.user('b').claim([id])).status).toBe('SUCCESS');
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b);
}

/** A busy machine may stretch one claim, but not to the 2 s of a wait for a lock. */
function expectNoWait(times: number[]) {
  expect(times.at(-2)).toBeLessThan(500);
  expect(times.at(-1)).toBeLessThan(1500);
}

type Write = (server: ServerProcess, rewardIds: string[]) => Promise<unknown>;

it.each<[string, string, Write]>([
  ['a grant to b, g and k', LOCK_K, (server) => grantTo(server, ['b', 'g', 'k'])],
  ['a campaign', LOCK_K, campaign],
  [
    'a transfer from b to k',
    LOCK_K,
    ({ service }) =>
      service.mutate(
        'transferPoints',
        { fromUserId: 'b', toUserId: 'k', amount: 1, idempotencyKey: 'gift' },
        'replayed',
      ),
  ],
  [
    'a grant to b and a user who is being inserted',
    "insert into users (id, status, created_at, created_by, updated_at, updated_by) values ('n', 'ACTIVE', now(), '', now(), '')",
    (server) => grantTo(server, ['b', 'n']),
  ],
  [
    "a grant to b and k, of whom only k's wallet is locked",
    "select 1 from wallets where user_id = 'k' for update",
    (server) => grantTo(server, ['b', 'k']),
  ],
  [
    "a cancellation of b's and k's rewards",
    "select 1 from rewards force index (rewards_user) where user_id = 'k' for update",
    ({ service }, rewardIds) => service.cancel(rewardIds),
  ],
])("finishes b's claims in half a second while %s waits", async (_, lock, write) => {
  const env = await rig.database();
  const server = await rig.serve(env);
  await grantTo(server, ['b', 'g', 'k']);
  for (const id of ['b', 'k']) await server.user(id).claimAll();
  const ofB = await server.service.grant('b', Array(6).fill(1));
  const ofK = await server.service.grant('k', [1]);

  const release = await holdLock(env.DATABASE_URL, lock);
  let finished = false;
  const waiting = write(server, [...ofB, ...ofK]).finally(() => (finished = true));
  const times = await timeClaims(server, ofB);
  const finishedEarly = finished;
  await release();
  await waiting;

  expectNoWait(times);
  expect(finishedEarly).toBe(false);
});

it('gives way to a second locked user, once the first has come free', async () => {
  const env = await rig.database();
  const server = await rig.serve(env);
  await grantTo(server, ['g', 'k']);
  const ofB = await server.service.grant('b', Array(6).fill(1));
  const releaseG = await holdLock(env.DATABASE_URL, "select 1 from users where id = 'g' for update");
  const releaseK = await holdLock(env.DATABASE_URL, LOCK_K);

  const waiting = grantTo(server, ['b', 'g', 'k']);
  await sleep(500);
  await releaseG();
  const times = await timeClaims(server, ofB);
  await releaseK();

  expect((await waiting).status).toBe('SUCCESS');
  expectNoWait(times);
});

it('grants to a thousand users of whom some are always in a claim', async () => {
  const server = await rig.serve(await rig.database(), ['--no-workers']);
  const userIds = Array.from({ length: 1000 }, (_, index) => `busy-${index}`);
  await grantTo(server, userIds);
  let turn = 0;
  let claiming = true;
  const clients = Array.from({ length: 64 }, async () => {
    while (claiming) await server.user(userIds[(++turn * 7) % 1000]).claimAll();
  });

  const grants = [];
  for (let count = 0; count < 3; count++) {
    await until(() => turn > 200 * (count + 1));
    grants.push(
      ...(await Promise.all([userIds, userIds.toReversed()].map((ids) => timed(grantTo(server, ids))))),
    );
  }
  claiming = false;
  await Promise.all(clients);

  expect(grants.map(({ outcome }) => outcome)).toEqual(Array(6).fill('done'));
});
