import { setImmediate as nextTurn } from 'node:timers/promises';
import { Batcher, type BatcherOptions } from '../../src/runtime/batcher';

/** A batcher whose batches end only when the test says so. A request's key is its first letter. */
function setUp(options: Partial<BatcherOptions<string, string>> = {}) {
  const batches: string[][] = [];
  const pending: (() => void)[] = [];
  const batcher = new Batcher<string, string>({
    run(requests) {
      batches.push(requests);
      return new Promise((resolve) =>
        pending.push(() => resolve(requests.map((request) => request.toUpperCase()))),
      );
    },
    capacity: 3,
    concurrency: 1,
    maxWaiting: 100,
    maxWaitMs: 60_000,
    ...options,
  });
  return {
    batcher,
    batches,
    submit: (...requests: string[]) =>
      Promise.all(
        requests.map((request) =>
          batcher.submit(request[0], request).catch((error) => error.code ?? error.message),
        ),
      ),
    async finish(count: number) {
      for (let done = 0; done < count; done++) {
        while (pending.length === 0) await nextTurn();
        pending.shift()!();
      }
    },
  };
}

describe('Batcher', () => {
  it('starts a second batch once it is half as large as the first, or has waited long enough', async () => {
    jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] });
    try {
      const { batches, submit, finish } = setUp({ capacity: 10, concurrency: 2, gatherMs: 50 });
      const send = async (...requests: string[]) => {
        void submit(...requests);
        await nextTurn();
        return batches.map((batch) => batch.join(''));
      };
      expect(await send('a', 'b', 'c', 'd', 'e')).toEqual(['abcde']);
      expect(await send('f', 'g')).toEqual(['abcde']);
      expect(await send('h')).toEqual(['abcde', 'fgh']);

      await finish(1);
      expect(await send('i')).toEqual(['abcde', 'fgh']);
      jest.advanceTimersByTime(50);
      expect(await send()).toEqual(['abcde', 'fgh', 'i']);

      await finish(1);
      await nextTurn();
      expect(await send('j')).toEqual(['abcde', 'fgh', 'i', 'j']);
    } finally {
      jest.useRealTimers();
    }
  });

  it('starts a lone request at once, and gathers those that arrive meanwhile', async () => {
    const { batches, submit, finish } = setUp();
    const first = submit('a');
    await nextTurn();
    expect(batches).toEqual([['a']]);

    const rest = submit('b', 'c', 'd', 'e');
    await finish(3);
    expect([await first, await rest]).toEqual([['A'], ['B', 'C', 'D', 'E']]);
    expect(batches).toEqual([['a'], ['b', 'c', 'd'], ['e']]);
  });

  it('runs requests with one key in order and never together, without holding up other keys', async () => {
    const { batcher, batches, submit, finish } = setUp({ concurrency: 5 });
    const all = submit('a1', 'a2', 'a3', 'b1');
    await nextTurn();
    expect([batches, batcher.isRunning('a'), batcher.isRunning('c')]).toEqual([[['a1', 'b1']], true, false]);

    await finish(3);
    await all;
    expect([batches, batcher.isRunning('a')]).toEqual([[['a1', 'b1'], ['a2'], ['a3']], false]);
  });

  it('lets keys take turns', async () => {
    const { batches, submit, finish } = setUp({ capacity: 1 });
    await Promise.all([submit('a1', 'a2', 'a3', 'b1'), finish(4)]);
    expect(batches.flat()).toEqual(['a1', 'b1', 'a2', 'a3']);
  });

  it('closes a batch by weight', async () => {
    const { batches, submit, finish } = setUp({ weigh: (request) => request.length });
    await Promise.all([submit('aaaa', 'b', 'cc', 'd'), finish(3)]);
    expect(batches).toEqual([['aaaa'], ['b', 'cc'], ['d']]);
  });

  it('sheds what does not fit, for one key sooner than for all', async () => {
    const { submit, finish } = setUp({ maxWaiting: 10, capacity: 100 });
    const [results] = await Promise.all([submit('a1', 'a2', ...'bcdefghijk'), finish(1)]);
    expect(results).toEqual(['A1', 'UNAVAILABLE', ...'BCDEFGHIJ', 'UNAVAILABLE']);
  });

  it('refuses a request that has waited too long, while the batch ahead still hangs', async () => {
    const { batches, submit, finish } = setUp({ maxWaitMs: 500 });
    const first = submit('a1');
    expect(await submit('a2')).toEqual(['UNAVAILABLE']);
    await finish(1);
    expect([await first, batches]).toEqual([['A1'], [['a1']]]);
  });

  it.each([
    ['throws', () => Promise.reject(new Error('broken')), 'broken'],
    ['answers too few', () => Promise.resolve(['one']), 'Expected 2 results, one a request, but got 1.'],
  ])('fails the whole batch, and goes on, when `run` %s', async (_, run, message) => {
    const { submit } = setUp({ run });
    expect(await submit('a', 'b')).toEqual([message, message]);
    expect(await submit('a', 'b')).toEqual([message, message]);
  });
});
