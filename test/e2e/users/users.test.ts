import { mutation, outcomesOf } from '../../support/client';
import { DATABASES, ENCRYPTION_KEY } from '../../support/databases';
import { runCommand } from '../../support/processes';
import { TestServer, useServer } from '../../support/test-server';

describe.each(DATABASES)('users on %s', (kind) => {
  const server = useServer(kind);
  const upsert = (input: object) =>
    server.service.mutate('upsertUser', input, 'user { name email phone status } userErrors { code field }');

  it('shows a user never seen before an empty inbox, and writes nothing', async () => {
    const user = server.user();
    const { viewer } = await user.ask(
      '{ viewer { id status claimableCount rewards { totalCount } wallets { id balance } } }',
    );
    expect(viewer).toEqual({
      id: user.id,
      status: 'ACTIVE',
      claimableCount: 0,
      rewards: { totalCount: 0 },
      wallets: ['POINTS', 'GEMS'].map((currency) => ({ id: `${currency}:${user.id}`, balance: 0 })),
    });
    expect(await server.select('select id from users')).toEqual([]);
  });

  it('keeps the fields that are left out, and clears those that are null', async () => {
    const { id } = server.user();
    await upsert({ id, name: '김민준 🎉', email: 'Min@Example.com', phone: '010-1234-5678' });
    expect((await upsert({ id, status: 'INACTIVE' })).user).toEqual({
      name: '김민준 🎉',
      email: 'Min@Example.com',
      phone: '010-1234-5678',
      status: 'INACTIVE',
    });
    expect((await upsert({ id, email: null, phone: null })).user).toEqual({
      name: '김민준 🎉',
      email: null,
      phone: null,
      status: 'INACTIVE',
    });
  });

  it('refuses an email address that is too long once it is normalised', async () => {
    const input = { id: server.user().id, email: `${'\uFB2C'.repeat(200)}@a.b` };
    await expect(upsert(input)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  it('keeps an email address to one user, in any letter case', async () => {
    const [owner, other] = [server.user().id, server.user().id];
    await upsert({ id: owner, email: 'Émile@example.com' });

    expect(await upsert({ id: other, email: 'éMILE@EXAMPLE.COM' })).toEqual({
      user: null,
      userErrors: [{ code: 'EMAIL_TAKEN', field: ['input', 'email'] }],
    });
    expect((await server.service.ask(`{ user(id: "${other}") { id } }`)).user).toBeNull();
    expect((await upsert({ id: other, email: 'emile@example.com' })).userErrors).toEqual([]);
    expect((await upsert({ id: owner, email: 'ÉMILE@example.com' })).user.email).toBe('ÉMILE@example.com');
    expect(
      (await server.service.ask('{ users(filter: { email: "émile@example.COM" }) { nodes { id } } }')).users
        .nodes,
    ).toEqual([{ id: owner }]);
  });

  it('lets an inactive user read and be granted rewards, but not claim', async () => {
    const user = server.user();
    await upsert({ id: user.id, status: 'INACTIVE' });
    const ids = await server.service.grant(user.id, [5]);

    await expect(user.claim(ids)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await expect(server.service.claimAll({ userId: user.id })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await user.balance()).toBe(0);
  });

  it('blanks a deleted user, cancels their inbox and keeps their ledger, until they are restored', async () => {
    const user = server.user();
    await upsert({ id: user.id, name: 'Gone', email: 'gone@example.com', phone: '123' });
    const ids = await server.service.grant(user.id, [5, { expiresAt: server.in(-1) }, 7]);
    await server.service.grant(user.id, Array(1000).fill(1));
    await user.claim([ids[0]], { idempotencyKey: 'key' });
    const fields = `user { name email phone deletedAt claimableCount wallet { balance ledger { totalCount } }
      cancelled: rewards(filter: { status: CANCELLED }) { totalCount } expired: rewards(filter: { status: EXPIRED }) { totalCount } }`;

    expect((await server.admin.mutate('deleteUser', { id: user.id }, fields)).user).toEqual({
      name: null,
      email: null,
      phone: null,
      deletedAt: expect.any(String),
      claimableCount: 0,
      wallet: { balance: 5, ledger: { totalCount: 1 } },
      cancelled: { totalCount: 1001 },
      expired: { totalCount: 1 },
    });
    for (const query of [
      '{ viewer { id } }',
      `{ reward(id: "${ids[0]}") { id } }`,
      'mutation { claimAllRewards { status } }',
    ]) {
      expect(await user.errorOf(query)).toMatchObject({ code: 'FORBIDDEN' });
    }
    await expect(user.claim([ids[0]], { idempotencyKey: 'key' })).rejects.toMatchObject({
      code: 'FORBIDDEN',
    });
    const lookUps = `{ user(id: "${user.id}") { id } users(filter: { ids: ["${user.id}"] }) { totalCount } kept: user(id: "${user.id}", includeDeleted: true) { id } }`;
    expect(await server.service.ask(lookUps)).toEqual({
      user: null,
      users: { totalCount: 0 },
      kept: { id: user.id },
    });
    const rewards = [{ userId: user.id, type: 'EVENT', amount: 1 }];
    expect(outcomesOf(await server.service.mutate('grantRewards', { rewards }, 'items { outcome }'))).toEqual(
      ['USER_DELETED'],
    );
    expect((await upsert({ id: server.user().id, email: 'gone@example.com' })).userErrors).toEqual([]);

    await upsert({ id: user.id });
    expect(await user.balance()).toBe(5);
  });

  it('answers NOT_FOUND to deleting a user who does not exist', async () => {
    expect(
      await server.admin.mutate('deleteUser', { id: 'nobody' }, 'user { id } userErrors { code }'),
    ).toEqual({ user: null, userErrors: [{ code: 'NOT_FOUND' }] });
  });

  it('fills the audit columns of every row that a grant and a claim write, in UTC', async () => {
    server.freeze(new Date('2027-01-05T23:30:00.123Z'));
    const user = server.user();
    const ids = await server.service.grant(user.id, [5]);
    server.advance(1000);
    await user.claim(ids, { idempotencyKey: 'key' });

    const audit = async (table: string, column = 'user_id') => {
      const [row] = await server.select(`select * from ${table} where ${column} = ?`, [user.id]);
      const time = (value: string | number) =>
        new Date(typeof value === 'number' ? value : `${value}Z`).toISOString();
      return [time(row.created_at), row.created_by, time(row.updated_at), row.updated_by, row.deleted_at];
    };
    const granted = ['2027-01-05T23:30:00.123Z', 'service:backend'];
    const claimed = ['2027-01-05T23:30:01.123Z', `user:${user.id}`];
    expect(await audit('users', 'id')).toEqual([...granted, ...granted, null]);
    expect(await audit('rewards')).toEqual([...granted, ...claimed, null]);
    for (const table of ['claims', 'wallets', 'ledger_entries', 'idempotency_keys']) {
      expect(await audit(table)).toEqual([...claimed, ...claimed, null]);
    }
  });

  it('stores a phone number encrypted, bound to its user', async () => {
    const [a, b] = [server.user(), server.user()];
    for (const { id } of [a, b]) await upsert({ id, phone: '010-9876-5432' });
    const [first, second] = await server.select('select phone from users where id in (?)', [[a.id, b.id]]);
    expect(first.phone).toMatch(/^[0-9a-f]{8}:[\w+/=]{40,}$/);
    expect(Buffer.from(first.phone.slice(9), 'base64').toString()).not.toContain('9876');
    expect(first.phone).not.toBe(second.phone);

    await server.execute('update users set phone = ? where id in (?)', [first.phone, [a.id, b.id]]);
    const answers = await Promise.all([a, b].map((user) => user.send('{ viewer { phone } }')));
    expect(
      answers.map(({ data, errors }) => data.viewer.phone ?? errors?.[0].extensions.code).sort(),
    ).toEqual(['010-9876-5432', 'INTERNAL_SERVER_ERROR']);
    for (const { id } of [a, b]) await upsert({ id, phone: null });
  });

  it('rotates the encryption key without losing a phone number', async () => {
    const { id } = server.user();
    await upsert({ id, phone: '010-1111-2222' });
    const newKey = { ...server.env, ENCRYPTION_KEY: Buffer.alloc(32, 9).toString('base64') };
    const bothKeys = { ...newKey, OLD_ENCRYPTION_KEYS: ENCRYPTION_KEY };
    const phoneUnder = async (env: Record<string, string>) => {
      const other = await new TestServer().start(env);
      return (
        await other
          .user(id)
          .send('{ viewer { phone } }')
          .finally(() => other.stop())
      ).data.viewer.phone;
    };

    expect(await phoneUnder(newKey)).toBeNull();
    expect(await phoneUnder(bothKeys)).toBe('010-1111-2222');
    expect(await runCommand(['reencrypt'], newKey)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('OLD_ENCRYPTION_KEYS'),
    });
    expect(await runCommand(['reencrypt'], bothKeys)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(': 1.'),
    });
    expect(await phoneUnder(newKey)).toBe('010-1111-2222');
  });

  it('needs the admin role to delete', async () => {
    expect(await server.service.errorOf(mutation('deleteUser'), { input: { id: 'x' } })).toMatchObject({
      code: 'FORBIDDEN',
    });
  });
});
