import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Role } from '../src/domain/actor';
import { signToken } from '../src/http/tokens';
import { AMOUNT, type Dataset, userId, USERS } from './dataset';
import { ask, type Load, runLoad, type Sample } from './load';
import { CLAIMBOX, peakMegabytes, type Target } from './target';

const CLAIM = `mutation ($input: ClaimRewardsInput!) {
  claimRewards(input: $input) { status claimedCount totalAmount items { rewardId outcome } }
}`;

const INBOX = `{ viewer {
  claimableCount
  wallet { balance }
  rewards(filter: { status: PENDING }) { nodes { id title amount claimable expiresAt } pageInfo { hasNextPage endCursor } }
} }`;

const tokens = new WeakMap<Dataset, Promise<string[]>>();

function tokensOf(data: Dataset): Promise<string[]> {
  const signed =
    tokens.get(data) ??
    Promise.all(
      Array.from({ length: USERS }, (_, index) => signToken(data.config, userId(index), Role.User, 86_400)),
    );
  tokens.set(data, signed);
  return signed;
}

async function paidSoFar(data: Dataset): Promise<[number, number]> {
  return [
    await data.number("select count(*) from rewards where status = 'CLAIMED'"),
    await data.number('select sum(balance) from wallets'),
  ];
}

/** Claims `size` rewards a request, then counts that exactly those were marked and paid. */
export async function claimLoad(target: Target, load: Load, size = 10): Promise<Sample> {
  const { url, data } = target;
  const userTokens = await tokensOf(data);
  const [claimedBefore, balanceBefore] = await paidSoFar(data);
  const sample = await runLoad<{ claimRewards: { totalAmount: number; items: unknown[] } }>(
    url,
    load,
    () => {
      const { user, rewardIds } = data.take(size);
      const input = { rewardIds, idempotencyKey: randomUUID() };
      return { token: userTokens[user] ?? '', body: JSON.stringify({ query: CLAIM, variables: { input } }) };
    },
    ({ claimRewards: { totalAmount, items } }) => {
      if (totalAmount !== size * AMOUNT || items.length !== size)
        throw new Error(`A claim was answered with ${totalAmount} points.`);
    },
  );
  await target.settle();
  const [claimed, balance] = await paidSoFar(data);
  const expected = sample.latencies.length * size;
  if (claimed - claimedBefore !== expected || balance - balanceBefore !== expected * AMOUNT) {
    throw new Error(
      `${expected} rewards were acknowledged, but ${claimed - claimedBefore} were marked and ${balance - balanceBefore} points paid.`,
    );
  }
  return sample;
}

/** Reads a page of the inbox with the badge and the balance: of one user, or of each in turn. */
export async function inboxLoad({ url, data }: Target, load: Load, user?: number): Promise<Sample> {
  const userTokens = await tokensOf(data);
  const body = JSON.stringify({ query: INBOX });
  let turn = 0;
  await data.untilPurged();
  return runLoad<{ viewer: { rewards: { nodes: unknown[] } } }>(
    url,
    load,
    () => ({ token: userTokens[user ?? (++turn * 7919) % USERS] ?? '', body }),
    ({ viewer }) => {
      if (viewer.rewards.nodes.length !== 20) throw new Error('An inbox page was not full.');
    },
  );
}

export async function asAdmin<Data>({ url, data }: Target, query: string): Promise<Data> {
  return ask<Data>(url, await signToken(data.config, 'bench', Role.Admin, 3600), query);
}

/** Runs the `claimbox` command to its end, which must be a success, and watches its memory. */
export async function runCommand(
  data: Dataset,
  args: string[],
): Promise<{ seconds: number; megabytes: number }> {
  const start = performance.now();
  const child = spawn(process.execPath, [CLAIMBOX, ...args], {
    env: data.env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  let megabytes = 0;
  const watch = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), 50);
  const [code] = (await once(child, 'exit')) as [number | null];
  clearInterval(watch);
  if (code !== 0) throw new Error(`claimbox ${args.join(' ')} failed.`);
  return { seconds: (performance.now() - start) / 1000, megabytes };
}
