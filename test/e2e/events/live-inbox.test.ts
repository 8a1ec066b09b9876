import { Client, tokenFor } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { CommandProcess, ServerProcess } from '../../support/processes';
import { HAS_REDIS, TestRedis } from '../../support/redis';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { HOUR } from './receiver';
import { closeSockets, INBOX, Socket } from './subscriber';

afterEach(closeSockets);

const DELETED = [{ message: 'This user has been deleted.', extensions: { code: 'FORBIDDEN' } }];

describe.each(DATABASES)('inboxChanged on %s', (kind) => {
  const server = useServer(kind);

  it("follows the viewer's inbox with fresh data, and nobody else's", async () => {
    const user = server.user();
    const inbox = await new Socket(user).watchInbox();
    await server.service.grant(`${user.id} `, [99]);
    const [first, second] = await server.service.grant(user.id, [5, 6, { expiresAt: server.in(HOUR) }]);
    await inbox.changes(1);
    await user.claim([first, 'unknown']);
    await inbox.changes(2);
    await server.service.cancel([second]);
    await inbox.changes(3);
    server.advance(HOUR);
    await server.app.services.rewardExpiry.sweep();

    const state = (claimableCount: number, balance: number) => ({
      id: user.id,
      claimableCount,
      wallet: { balance },
    });
    expect(await inbox.changes(4)).toEqual([
      { type: 'rewards.granted', user: state(3, 0) },
      { type: 'rewards.claimed', user: state(2, 5) },
      { type: 'rewards.cancelled', user: state(1, 5) },
      { type: 'rewards.expired', user: state(0, 5) },
    ]);
  });

  it('shows a transfer to both of its users', async () => {
    const [from, to] = [server.user(), server.user()];
    for (const user of [from, to]) await user.claim(await server.service.grant(user.id, [10]));
    const inboxes = [await new Socket(from).watchInbox(), await new Socket(to).watchInbox()];
    const transfer = { fromUserId: from.id, toUserId: to.id, amount: 4, idempotencyKey: 'gift' };
    await server.admin.mutate('transferPoints', transfer, 'replayed');

    expect(await Promise.all(inboxes.map((inbox) => inbox.changes(1)))).toMatchObject([
      [{ type: 'points.transferred', user: { id: from.id, wallet: { balance: 6 } } }],
      [{ type: 'points.transferred', user: { id: to.id, wallet: { balance: 14 } } }],
    ]);
  });

  it('ends when the user is deleted, and cannot be opened again', async () => {
    const user = server.user();
    await server.service.mutate('upsertUser', { id: user.id }, 'user { id }');
    const socket = new Socket(user);
    const inbox = await socket.watchInbox();
    await server.admin.mutate('deleteUser', { id: user.id }, 'user { id }');
    expect(await until(() => inbox.errors)).toEqual(DELETED);
    expect((await socket.ask(INBOX)).errors).toMatchObject(DELETED);
  });

  it('ends at the next change if the news of the deletion was missed', async () => {
    const user = server.user();
    await server.service.grant(user.id, [1]);
    const inbox = await new Socket(user).watchInbox();
    await server.app.db.transaction(async (tx) => {
      await tx.execute('update users set deleted_at = ? where id = ?', [server.now(), user.id]);
      tx.announcements.push({ type: 'rewards.cancelled', userId: user.id });
    });
    expect(await until(() => inbox.errors)).toEqual(DELETED);
    expect(inbox.results).toEqual([]);
  });

  it('sends nothing more once the token has expired', async () => {
    const token = tokenFor('brief', 'user', { exp: Math.floor(server.now().getTime() / 1000) + 3600 });
    const socket = new Socket(new Client(server.url, token));
    const inbox = await socket.watchInbox();
    server.advance(HOUR);
    await server.service.grant('brief', [1]);
    expect(await until(() => socket.closed)).toEqual({ code: 4403, reason: 'The token has expired.' });
    expect(inbox.results).toEqual([]);
  });
});

for (const kind of HAS_REDIS ? DATABASES : []) {
  describe(`inboxChanged through Redis, on ${kind}`, () => {
    const redis = new TestRedis();
    const plain = useServer(kind);
    const here = new TestServer();
    const commands: CommandProcess[] = [];
    let there: ServerProcess;
    beforeAll(async () => {
      await here.start({ ...plain.env, REDIS_URL: (await redis.start()).url });
      there = await ServerProcess.start(here.env, ['--no-workers']);
      commands.push(there.command);
    });
    afterEach(() => Promise.all(commands.splice(1).map((command) => command.stop())));
    afterAll(async () => {
      await Promise.all([there.stop(), here.stop()]);
      await redis.stop();
    });

    it("shows a grant made on another process, once, and never another user's", async () => {
      const [user, other] = [here.user(), here.user()];
      const [inbox, otherInbox] = [await new Socket(user).watchInbox(), await new Socket(other).watchInbox()];
      const [id] = await there.service.grant(user.id, [5]);
      await inbox.changes(1);
      await user.claim([id]);
      await inbox.changes(2);
      await there.service.grant(other.id, [1]);
      await there.service.grant(user.id, [1]);

      expect(await inbox.changes(3)).toMatchObject([
        { type: 'rewards.granted', user: { id: user.id, claimableCount: 1 } },
        { type: 'rewards.claimed' },
        { type: 'rewards.granted' },
      ]);
      expect(await otherInbox.changes(1)).toMatchObject([{ user: { id: other.id, claimableCount: 1 } }]);
    });

    it('shows what `claimbox worker` commits, and what a command commits just before it exits', async () => {
      const user = here.user();
      const inbox = await new Socket(user).watchInbox();
      const command = await new TestServer().start(here.env);
      command.advance(-2 * HOUR);
      await command.service.grant(user.id, [{ expiresAt: command.in(HOUR) }]).finally(() => command.stop());
      commands.push(new CommandProcess(['worker'], here.env));
      expect((await inbox.changes(2)).map(({ type }) => type)).toEqual([
        'rewards.granted',
        'rewards.expired',
      ]);
    });

    it('shows local changes while Redis is down, and remote ones again when it is back', async () => {
      const user = here.user();
      const inbox = await new Socket(user).watchInbox();
      await redis.stop();
      await here.service.grant(user.id, [1]);
      await inbox.changes(1);
      await redis.start();
      await until(async () => (await there.service.grant(user.id, [1])) && inbox.results.length > 1);
      expect((await inbox.changes(2))[1].user.claimableCount).toBeGreaterThan(1);
    });

    it('closes its sockets on SIGTERM, and exits with 0', async () => {
      const socket = new Socket(there.user());
      await socket.watchInbox();
      expect(await there.stop('SIGTERM')).toBe(0);
      expect(await until(() => socket.closed)).toEqual({ code: 1001, reason: 'The server is stopping.' });
    });
  });
}
