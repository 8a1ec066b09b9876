import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Role } from '../src/domain/actor';
import { signToken } from '../src/http/tokens';
import { bareClaim, documentedClaim, inboxPage } from './calls';
import { AMOUNT, type Dataset, userId, USERS } from './dataset';
import { ask, type CheckedCall, type Load, runLoad, type Sample } from './load';
import { CLAIMBOX, peakMegabytes, type Target } from './target';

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

/** Runs the calls, then counts that exactly the rewards that were acknowledged have been marked and paid. */
async function checkedLoad(
  target: Target,
  load: Load,
  next: (tokens: string[]) => CheckedCall,
): Promise<Sample> {
  const { url, data } = target;
  const userTokens = await tokensOf(data);
  const acknowledged = (): number => data.acknowledged.reduce((sum, count) => sum + count, 0);
  const [claimedBefore, balanceBefore] = await paidSoFar(data);
  const acknowledgedBefore = acknowledged();
  const sample = await runLoad<never, CheckedCall>(
    url,
    load,
    () => next(userTokens),
    (answer, call) => call.check(answer),
  );
  await target.settle();
  const [claimed, balance] = await paidSoFar(data);
  const expected = acknowledged() - acknowledgedBefore;
  if (claimed - claimedBefore !== expected || balance - balanceBefore !== expected * AMOUNT) {
    throw new Error(
      `${expected} rewards were acknowledged, but ${claimed - claimedBefore} were marked and ${balance - balanceBefore} points paid.`,
    );
  }
  return sample;
}

/** Claims `size` rewards a request, and asks only for the outcomes. */
export function claimLoad(target: Target, load: Load, size = 10): Promise<Sample> {
  return checkedLoad(target, load, (userTokens) => bareClaim(target.data, userTokens, size));
}

/** Claims ten rewards a request, as the manual tells a client to. */
export function documentedClaimLoad(target: Target, load: Load): Promise<Sample> {
  return checkedLoad(target, load, (userTokens) => documentedClaim(target.data, userTokens));
}

/** Nine inbox pages to one claim. */
export function mixedLoad(target: Target, load: Load): Promise<Sample> {
  const { data } = target;
  let turn = 0;
  return checkedLoad(target, load, (userTokens) =>
    ++turn % 10 === 0
      ? documentedClaim(data, userTokens)
      : inboxPage(data, userTokens, (turn * 7907) % USERS),
  );
}

/** Reads a page of the inbox with the badge and the balance: of one user, or of each in turn. */
export async function inboxLoad({ url, data }: Target, load: Load, user?: number): Promise<Sample> {
  const userTokens = await tokensOf(data);
  let turn = 0;
  await data.untilPurged();
  const next = (): CheckedCall => inboxPage(data, userTokens, user ?? (++turn * 7919) % USERS);
  return runLoad<never, CheckedCall>(url, load, next, (answer, call) => call.check(answer));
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
