import { classifyFailure } from '../../../src/db/failures';
import type { Transaction } from '../../../src/db/session';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';

describe.each(DATABASES)('statements that are sent together on %s', (kind) => {
  const server = useServer(kind);
  afterEach(() => server.execute('delete from events'));

  const add = (tx: Transaction, id: string, payload = '') =>
    tx.insert('events', [{ id, type: 'test', payload, created_at: new Date() }]);
  const ids = async () =>
    (await server.app.db.read().select<{ id: string }>('select id from events order by id')).map(
      ({ id }) => id,
    );

  it('run in order, nested ones too, and each gets its own result', async () => {
    const trips = await server.tripsOf(async () => {
      const results = await server.app.db.transaction((tx) =>
        tx.together(
          () => tx.select('select id from events'),
          () =>
            tx.together(
              () => add(tx, 'a'),
              () => add(tx, 'b'),
            ),
          () => tx.execute('update events set type = ? where id in (?)', ['other', ['a', 'b', 'c']]),
          () => Promise.resolve('no statement'),
          () => tx.select('select type from events where id = ?', ['b']),
        ),
      );
      expect(results).toEqual([[], [undefined, undefined], 2, 'no statement', [{ type: 'other' }]]);
    });
    expect(trips).toHaveLength(kind === 'MySQL' ? 1 : 5);
  });

  it.each(["'; delete from events; -- ", "\\'; select 1; /*", '?; \\? ??;\n', '"; /*! select 1 */ #'])(
    'keep %j as text',
    async (text) => {
      const [, rows] = await server.app.db.transaction((tx) =>
        tx.together(
          () => add(tx, 'a', text),
          () => tx.select('select payload from events where payload = ?', [text]),
        ),
      );
      expect(rows).toEqual([{ payload: text }]);
    },
  );

  it.each([0, 200_000])('of %i bytes stop at the first that fails, and nothing is kept', async (bytes) => {
    const payload = 'x'.repeat(bytes);
    let seen: unknown;
    const failure = await server.app.db
      .transaction(async (tx) => {
        try {
          await tx.together(...['a', 'b', 'a', 'c'].map((id) => () => add(tx, id, payload)));
        } finally {
          seen = await tx.select('select id from events order by id');
        }
      })
      .catch(classifyFailure);
    expect([failure, seen, await ids()]).toEqual(['duplicate', [{ id: 'a' }, { id: 'b' }], []]);
  });

  // After a deadlock the server has ended the transaction, and would commit that statement by itself.
  if (kind === 'MySQL')
    it('let no step send another statement once a later trip has failed', async () => {
      const payload = 'x'.repeat(200_000);
      const statements = await server.statementsOf(async () => {
        const work = server.app.db.transaction((tx) =>
          tx.together(
            () => add(tx, 'a', payload).then(() => add(tx, 'follows')),
            () => tx.together().then(() => add(tx, 'follows too')),
            () => add(tx, 'a', payload),
          ),
        );
        expect(await work.catch(classifyFailure)).toBe('duplicate');
      });
      expect(statements.filter((sql) => sql.includes('follows'))).toHaveLength(0);
    });

  it("are rolled back when a step refuses its statement's result", async () => {
    const work = server.app.db.transaction((tx) =>
      tx.together(
        async () => {
          if ((await tx.execute("update events set type = 'other'")) === 0) throw new Error('None matched.');
        },
        () => add(tx, 'a'),
      ),
    );
    await expect(work).rejects.toThrow('None matched.');
    expect(await ids()).toEqual([]);
  });

  it('take several trips when they are long', async () => {
    const lengths = [100_000, 100_000, 100_000, 400_000, 10];
    const trips = await server.tripsOf(() =>
      server.app.db.transaction((tx) =>
        tx.together(...lengths.map((length, index) => () => add(tx, `${index}`, 'x'.repeat(length)))),
      ),
    );
    expect([trips.length, await ids()]).toEqual([kind === 'MySQL' ? 4 : 5, ['0', '1', '2', '3', '4']]);
  });
});
