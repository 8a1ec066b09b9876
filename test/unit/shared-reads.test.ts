import type { Database } from '../../src/db/database';
import { unbatchedRelation } from '../../src/loaders/relation';
import { SharedReads, type Source } from '../../src/loaders/shared-reads';

/** Reads that run alone. Those of the key "stuck" get no answer until `release`. */
function setUp() {
  const reads = new SharedReads({ read: () => ({}), readReplica: () => ({}) } as Database);
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const relation = unbatchedRelation(async (_session, key: string) => {
    if (key === 'stuck') await released;
    return key;
  });
  const load = (source: Source, id: string, key: string) =>
    reads.of(relation, source).load({ id, charge: () => undefined }, [{ key, now: new Date() }]);
  return { load, release };
}

it("answers a user from the primary while any number of operators' reads hang on the replica", async () => {
  const { load, release } = setUp();
  const operators = Array.from({ length: 30 }, (_, index) => load('replica', `operator ${index}`, 'stuck'));
  try {
    expect(await load('primary', 'kim', 'history')).toEqual(['history']);
  } finally {
    release();
    await Promise.allSettled(operators);
  }
});

it('does not say that nothing was changed when it sheds a read, which may be of a committed payload', async () => {
  const { load, release } = setUp();
  const loads = Promise.allSettled(Array.from({ length: 2001 }, () => load('primary', 'kim', 'stuck')));
  release();
  expect((await loads).at(-1)).toMatchObject({
    reason: { code: 'UNAVAILABLE', message: 'The server is too busy to read this. Try again shortly.' },
  });
});
