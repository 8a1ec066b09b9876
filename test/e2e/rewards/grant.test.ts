import { mutation, outcomesOf } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';

const FIELDS = 'status grantedCount items { outcome message reward { id amount } }';
const AWKWARD = `출석 보상 🎁 it's "quoted" \\ \\' \\? ? ?? :name $1 % _ returning \n\t\u001a</script> `;

describe.each(DATABASES)('granting and cancelling on %s', (kind) => {
  const server = useServer(kind);
  const grant = (rewards: object[], more = {}, fields = FIELDS) =>
    server.service.mutate('grantRewards', { rewards, ...more }, fields);
  const reward = (userId: string, more = {}) => ({ userId, type: 'EVENT', amount: 10, ...more });

  it('gives text, metadata and times back as they were sent', async () => {
    const user = server.user(AWKWARD);
    const metadata = JSON.parse(
      `{"z": 1, "a": [null, 0.5, ${JSON.stringify(AWKWARD)}], "__proto__": {"constructor": true}}`,
    );
    const sent = { title: AWKWARD, reference: AWKWARD, metadata, amount: 1e12, currency: 'GEMS' };
    const window = { availableAt: '2020-02-29T09:00:00.123+09:00', expiresAt: '9999-12-31T23:59:59.999Z' };
    const [id] = await server.service.grant(user.id, [{ ...sent, ...window }]);
    const query = `{ reward(id: "${id}") { title reference metadata amount currency availableAt expiresAt claimable user { id } } }`;

    const found = (await user.ask(query)).reward;
    expect(found).toEqual({
      ...sent,
      ...window,
      availableAt: '2020-02-29T00:00:00.123Z',
      claimable: true,
      user: { id: AWKWARD },
    });
    expect(Object.keys(found.metadata)).toEqual(['z', 'a', '__proto__']);
    expect(outcomesOf(await grant([reward(user.id, sent)]))).toEqual(['DUPLICATE']);
    expect(outcomesOf(await user.claim([id], { idempotencyKey: AWKWARD }))).toEqual(['CLAIMED']);
    expect(await server.differences()).toEqual([]);
  });

  it('tells a repeated reference from a conflicting one, within a request and across requests', async () => {
    const { id } = server.user();
    const same = reward(id, { reference: 'day:1' });
    const others = [{ amount: 11 }, { type: 'MISSION' }, { currency: 'GEMS' }].map((change) => ({
      ...same,
      ...change,
    }));
    const first = await grant([same, same, ...others]);
    const second = await grant([{ ...same, title: 'another title' }, ...others]);

    const conflicts = Array(3).fill('REFERENCE_CONFLICT');
    expect([first.status, first.grantedCount, ...outcomesOf(first)]).toEqual([
      'PARTIAL',
      1,
      'GRANTED',
      'DUPLICATE',
      ...conflicts,
    ]);
    expect([second.grantedCount, ...outcomesOf(second)]).toEqual([0, 'DUPLICATE', ...conflicts]);
    expect([first.items[1].reward, second.items[0].reward]).toEqual([
      first.items[0].reward,
      first.items[0].reward,
    ]);
    expect((await grant([same])).status).toBe('SUCCESS');
  });

  it('compares user ids and references byte for byte', async () => {
    const variants = ['same', 'Same', 'same ', 'samé', 'same\u0301'];
    const rewards = variants.flatMap((userId) => variants.map((reference) => reward(userId, { reference })));
    for (const one of rewards) expect(outcomesOf(await grant([one]))).toEqual(['GRANTED']);
    for (const id of variants) expect((await server.user(id).claimAll()).claimedCount).toBe(5);
  });

  it('grants nothing, and creates no user, when an item fails under ALL_OR_NOTHING', async () => {
    const { id } = server.user();
    const payload = await grant([reward(id), reward(id, { amount: 0 })], { policy: 'ALL_OR_NOTHING' });

    expect([payload.status, payload.grantedCount, ...outcomesOf(payload)]).toEqual([
      'FAILED',
      0,
      'ABORTED',
      'INVALID',
    ]);
    expect(await server.service.ask(`{ user(id: "${id}") { id } }`)).toEqual({ user: null });
  });

  it('takes a thousand rewards of the largest size in one request', async () => {
    const largest = { title: '🎁'.repeat(200), metadata: 'x'.repeat(4094) };
    const rewards = Array.from({ length: 1000 }, (_, index) =>
      reward(`many-${index}`, { ...largest, reference: '한'.repeat(200) }),
    );
    expect(await grant(rewards, {}, 'grantedCount')).toEqual({ grantedCount: 1000 });
    expect(await grant(rewards, {}, 'status grantedCount')).toEqual({ status: 'SUCCESS', grantedCount: 0 });
  });

  it('cancels only what is pending, and records who did it and why', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [
      1,
      2,
      3,
      { expiresAt: server.in(-1) },
      { availableAt: server.in(1e6) },
    ]);
    await user.claim([ids[1]]);
    await server.service.cancel([ids[2]]);
    const fields = 'status items { outcome reward { status createdBy updatedBy cancelReason } }';
    const payload = await server.admin.mutate(
      'cancelRewards',
      { rewardIds: [...ids, 'nonsense'], reason: AWKWARD },
      fields,
    );

    expect([payload.status, ...outcomesOf(payload)]).toEqual([
      'PARTIAL',
      'CANCELLED',
      'ALREADY_CLAIMED',
      'ALREADY_CANCELLED',
      'EXPIRED',
      'CANCELLED',
      'NOT_FOUND',
    ]);
    expect(payload.items[0].reward).toEqual({
      status: 'CANCELLED',
      createdBy: 'service:backend',
      updatedBy: 'admin:operator',
      cancelReason: AWKWARD,
    });
    expect((await server.service.cancel([ids[0]])).status).toBe('SUCCESS');
    expect(await user.balance()).toBe(2);
  });

  describe('with bad input', () => {
    const rowCounts = () =>
      server.select(
        'select (select count(*) from rewards) as a, (select count(*) from users) as b, (select count(*) from events) as c',
      );
    let before: unknown;
    beforeAll(async () => void (before = await rowCounts()));
    afterEach(async () => expect(await rowCounts()).toEqual(before));

    it.each([
      [{ amount: 0 }, 'amount must be a whole number from 1 to 1000000000000.'],
      [{ amount: -5 }, 'amount must be a whole number from 1 to 1000000000000.'],
      [{ amount: 1e12 + 1 }, 'amount must be a whole number from 1 to 1000000000000.'],
      [{ currency: 'points' }, 'currency must be one of POINTS, GEMS.'],
      [{ type: 'level up' }, 'type must be an upper-case code'],
      [{ userId: '' }, 'userId must be 1 to 128 bytes long.'],
      [{ userId: '한'.repeat(43) }, 'userId must be 1 to 128 bytes long.'],
      [{ userId: 'half \ud83c' }, 'userId must not contain NUL or half of a surrogate pair.'],
      [{ title: 'a\0b' }, 'title must not contain NUL'],
      [{ title: 'x'.repeat(201) }, 'title must be at most 200 characters long.'],
      [{ reference: '' }, 'reference must not be empty.'],
      [{ reference: 'x'.repeat(201) }, 'reference must be at most 200 characters long.'],
      [{ metadata: { note: '한'.repeat(1400) } }, 'metadata must be at most 4096 bytes of JSON.'],
      [
        { availableAt: '2030-01-01T09:00:00+09:00', expiresAt: '2030-01-01T00:00:00Z' },
        'expiresAt must be after availableAt.',
      ],
    ])('reports item %# as INVALID, naming the field and the limit', async (change, message) => {
      const payload = await grant([reward('nobody', change)]);
      expect(payload).toEqual({
        status: 'FAILED',
        grantedCount: 0,
        items: [{ outcome: 'INVALID', message: expect.stringContaining(message), reward: null }],
      });
    });

    it.each([
      ['amount', 1.5, 'whole number'],
      ['amount', '10', 'whole number'],
      ['amount', 2 ** 53, 'whole number'],
      ['expiresAt', '2030-01-01T00:00:00', 'with an offset'],
      ['expiresAt', '2030-01-01', 'with an offset'],
      ['expiresAt', '2030-02-30T00:00:00Z', 'a real date'],
      ['expiresAt', '2030-01-01T24:00:00Z', 'a real date'],
      ['expiresAt', 1893456000, 'a real date'],
      ['expiresAt', '9999-12-31T23:59:59-01:00', '1970 to 9999'],
      ['availableAt', '0001-01-01T00:00:00Z', '1970 to 9999'],
    ])(
      'refuses the whole request for the %s %p, as a variable and as a literal',
      async (field, value, reason) => {
        const input = { rewards: [reward('nobody'), reward('nobody', { [field]: value })] };
        const asVariable = await server.service.errorOf(mutation('grantRewards'), { input });
        const literal = JSON.stringify(input).replace(/"(\w+)":/g, '$1:');
        const asLiteral = await server.service.errorOf(
          `mutation { grantRewards(input: ${literal}) { status } }`,
        );

        const refusal = { code: 'BAD_USER_INPUT', message: expect.stringContaining(reason) };
        expect([asVariable, asLiteral]).toEqual([refusal, refusal]);
        expect(asVariable.message).toContain(`input.rewards[1].${field}`);
      },
    );

    const ids = (count: number) => Array.from({ length: count }, (_, index) => `id-${index}`);
    it.each([
      ['grantRewards', { rewards: [] }, 'rewards must hold 1 to 1000 items, not 0.'],
      [
        'grantRewards',
        { rewards: Array(1001).fill(reward('nobody')) },
        'rewards must hold 1 to 1000 items, not 1001.',
      ],
      ['claimRewards', { rewardIds: [] }, 'rewardIds must hold 1 to 100 items, not 0.'],
      ['claimRewards', { rewardIds: ids(101) }, 'rewardIds must hold 1 to 100 items, not 101.'],
      [
        'claimRewards',
        { rewardIds: ['a', 'b', 'a'] },
        'rewardIds must not hold an id twice, but item 2 repeats item 0.',
      ],
      ['claimRewards', { rewardIds: ['a'], idempotencyKey: '' }, 'idempotencyKey must not be empty.'],
      [
        'claimRewards',
        { rewardIds: ['a'], idempotencyKey: 'k'.repeat(201) },
        'idempotencyKey must be at most 200 characters long.',
      ],
      ['claimAllRewards', { userId: '' }, 'userId must be 1 to 128 bytes long.'],
      ['cancelRewards', { rewardIds: ids(1001) }, 'rewardIds must hold 1 to 1000 items, not 1001.'],
      [
        'cancelRewards',
        { rewardIds: ['a', 'a'] },
        'rewardIds must not hold an id twice, but item 1 repeats item 0.',
      ],
      [
        'cancelRewards',
        { rewardIds: ['a'], reason: 'x'.repeat(501) },
        'reason must be at most 500 characters long.',
      ],
      ['upsertUser', { id: 'nobody', name: 'x'.repeat(201) }, 'name must be at most 200 characters long.'],
      ['upsertUser', { id: 'nobody', email: 'nobody' }, 'email must look like name@example.com.'],
      ['upsertUser', { id: 'nobody', phone: '1'.repeat(33) }, 'phone must be at most 32 characters long.'],
      ['upsertUser', { id: 'nobody', status: null }, 'status cannot be cleared; leave it out to keep it.'],
    ])('refuses a malformed %s (%#)', async (name, input, message) => {
      expect(await server.service.errorOf(mutation(name), { input })).toEqual({
        code: 'BAD_USER_INPUT',
        message,
        field: message.split(' ')[0],
      });
    });

    it('does not repeat personal details in the error for a bad variable', async () => {
      const input = { email: 'private@example.com', phone: { number: '010-1234-5678' } };
      const { errors } = await server.service.send(mutation('upsertUser'), { input });
      expect(errors?.map((error) => error.message)).toEqual([
        'Variable "$input" is not valid: Field "id" of required type "ID!" was not provided.',
        'Variable "$input" is not valid at "input.phone": String cannot represent a non string value.',
      ]);
    });
  });
});
