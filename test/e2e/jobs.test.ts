import type { Client } from '../support/client';
import { DATABASES } from '../support/databases';
import { CommandProcess } from '../support/processes';
import { useServer } from '../support/test-server';
import { until } from '../support/until';
import { HOUR } from './events/receiver';

describe.each(DATABASES)('claiming more than 1,000 rewards on %s', (kind) => {
  const server = useServer(kind);
  const commands: CommandProcess[] = [];
  afterEach(() => Promise.all(commands.splice(0).map((command) => command.stop())));

  const workChunk = () => server.app.services.jobs.workChunks();
  const startWorker = () => commands[commands.push(new CommandProcess(['worker'], server.env)) - 1];
  const read = async (caller: Client, id: string) =>
    (await caller.ask(`{ job(id: "${id}") { status processed total error } }`)).job;

  async function userWith(count: number) {
    const user = server.user();
    for (let left = count; left > 0; left -= 1000) {
      const rewards = Array(Math.min(left, 1000)).fill({ userId: user.id, type: 'EVENT', amount: 1 });
      await server.service.mutate('grantRewards', { rewards }, 'status');
    }
    return user;
  }

  async function startClaiming(count: number) {
    const user = await userWith(count);
    const { claimedCount, remainder } = await user.claimAll({}, 'claimedCount remainder { id status total }');
    expect({ claimedCount, ...remainder }).toMatchObject({
      claimedCount: 1000,
      status: 'QUEUED',
      total: count - 1000,
    });
    return { user, id: remainder.id as string };
  }

  it('claims each of 20,000 once, across SIGKILL and a restart with two workers', async () => {
    const { user, id } = await startClaiming(20_000);
    const first = startWorker();
    await until(async () => (await read(user, id)).processed > 0);
    await first.stop('SIGKILL');
    expect((await read(user, id)).processed).toBeLessThan(19_000);

    const others = [startWorker(), startWorker()];
    await until(async () => (await read(user, id)).status === 'SUCCEEDED');
    expect(await read(user, id)).toEqual({
      status: 'SUCCEEDED',
      processed: 19_000,
      total: 19_000,
      error: null,
    });
    expect(await user.balance()).toBe(20_000);
    const events = await server.select("select payload from events where type = 'rewards.claimed'");
    const told = events.flatMap(({ payload }) =>
      JSON.parse(payload).rewards.map((reward: { id: string }) => reward.id),
    );
    expect([told.length, new Set(told).size]).toEqual([20_000, 20_000]);
    expect(await server.differences()).toEqual([]);
    for (const worker of others) {
      await worker.waitForOutput(/Started/);
      expect(await worker.stop('SIGTERM')).toBe(0);
    }
  }, 120_000);

  it('needs no job for exactly 1,000', async () => {
    const user = await userWith(1000);
    expect(await user.claimAll({}, 'claimedCount remainder { id }')).toEqual({
      claimedCount: 1000,
      remainder: null,
    });
  });

  it('pays nothing twice when the user claims beside the job, and leaves later grants alone', async () => {
    const { user, id } = await startClaiming(2100);
    await Promise.all([workChunk(), user.claimAll({}, 'status'), workChunk()]);
    await server.service.grant(user.id, [500]);
    while (await workChunk());
    expect(await user.balance()).toBe(2100);
    expect(await read(user, id)).toMatchObject({ status: 'SUCCEEDED' });
    expect(await read(server.user(), id)).toBeNull();
  });

  it('shows its progress, and stops when cancelled', async () => {
    const { user, id } = await startClaiming(2001);
    await workChunk();
    expect(await read(user, id)).toMatchObject({ status: 'RUNNING', processed: 1000, total: 1001 });
    await server.admin.mutate('cancelJob', { id }, 'job { id }');
    expect(await workChunk()).toBe(false);
    expect(await read(user, id)).toMatchObject({ status: 'CANCELLED', processed: 1000 });
    expect(await user.balance()).toBe(2000);
  });

  it('fails, saying why, when the user may no longer claim', async () => {
    const { user, id } = await startClaiming(1001);
    await server.service.mutate('upsertUser', { id: user.id, status: 'INACTIVE' }, 'user { id }');
    await workChunk();
    expect(await read(user, id)).toMatchObject({
      status: 'FAILED',
      error: expect.stringMatching(/inactive/i),
    });
    expect(await user.balance()).toBe(1000);
  });

  it('undoes a chunk that fails, tries it again later, and gives up after ten', async () => {
    const { user, id } = await startClaiming(1001);
    await server.execute('alter table events rename to events_away');
    try {
      for (let failures = 0; failures < 10; failures++) {
        expect(await read(user, id)).toMatchObject({ status: 'QUEUED', processed: 0 });
        await workChunk();
        server.advance(HOUR);
      }
    } finally {
      await server.execute('alter table events_away rename to events');
    }
    expect(await read(user, id)).toMatchObject({
      status: 'FAILED',
      error: expect.stringMatching(/repeatedly/),
    });
    expect(await user.balance()).toBe(1000);
    expect(await server.differences()).toEqual([]);
  });
});
