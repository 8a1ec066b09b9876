import { DATABASES } from '../../support/databases';
import { TestServer, useServer } from '../../support/test-server';
import { expectBadInput, Shop } from '../shop/shop';

describe.each(DATABASES)('a currency that is taken out of CURRENCIES on %s', (kind) => {
  const server = useServer(kind);

  it('stays readable wherever something is owned in it, and takes no new grant or spend', async () => {
    const [user, other] = [server.user(), await new Shop(server).userWith(1)];
    const before = await new TestServer().start({ ...server.env, CURRENCIES: 'POINTS,SNOW' });
    const ids = await before.service.grant(user.id, [{ currency: 'SNOW' }]).finally(() => before.stop());

    const own =
      '{ viewer { wallet(currency: "SNOW") { balance claimableAmount } rewards(filter: { currency: "SNOW" }) { totalCount } } }';
    expect((await user.ask(own)).viewer).toEqual({
      wallet: { balance: 0, claimableAmount: 10 },
      rewards: { totalCount: 1 },
    });
    const claim = await user.claim(
      ids,
      {},
      'totalAmount(currency: "SNOW") user { wallets { currency balance ledger { totalCount } } }',
    );
    expect(claim.totalAmount).toBe(10);
    expect(claim.user.wallets.slice(2)).toEqual([
      { currency: 'SNOW', balance: 10, ledger: { totalCount: 1 } },
    ]);
    expect((await other.ask('{ viewer { wallets { currency } } }')).viewer.wallets).toHaveLength(2);

    const all = (code: string) =>
      `{ rewards(filter: { currency: "${code}" }) { totalCount } users { nodes { wallet(currency: "${code}") { balance } } } }`;
    const { rewards, users } = await server.service.ask(all('SNOW'));
    expect(rewards.totalCount).toBe(1);
    expect(users.nodes).toEqual(
      expect.arrayContaining([{ wallet: { balance: 10 } }, { wallet: { balance: 0 } }]),
    );
    for (const code of ['SNWO', 'snow'])
      await expectBadInput(server.service.ask(all(code)), 'must be one of POINTS, GEMS');
    await expectBadInput(new Shop(server).spend(user.id, 1, { currency: 'SNOW' }), 'currency');
    await expect(server.service.grant(user.id, [{ currency: 'SNOW' }])).rejects.toThrow(
      'currency must be one of',
    );
  });
});
