import { setImmediate as nextTurn } from 'node:timers/promises';
import { Starts, STARTS_PER_TURN } from '../../src/http/limits/starts';

/** Asks for `count` starts at once, and lists them as they are given. */
function crowd(starts: Starts, count: number) {
  const started: number[] = [];
  for (let index = 0; index < count; index++) {
    const waiting = starts.take();
    if (waiting) void waiting.then(() => started.push(index));
    else started.push(index);
  }
  return started;
}

describe('requests', () => {
  it('start a few in each turn, in the order that they came, and at once when the crowd has gone', async () => {
    const starts = new Starts();
    const started = crowd(starts, 2 * STARTS_PER_TURN + 5);
    const counts = [];
    for (let turn = 0; turn < 3; turn++, await nextTurn()) counts.push(started.length);
    expect(counts).toEqual([STARTS_PER_TURN, 2 * STARTS_PER_TURN, 2 * STARTS_PER_TURN + 5]);
    expect(started).toEqual([...started.keys()]);
    expect(crowd(starts, STARTS_PER_TURN)).toHaveLength(STARTS_PER_TURN);
  });

  it('start one at a time while connections are being accepted, and never stop', async () => {
    const starts = new Starts();
    const started = crowd(starts, 3 * STARTS_PER_TURN);
    for (let turn = 1; turn <= 3; turn++) {
      starts.noteConnection();
      await nextTurn();
      expect(started).toHaveLength(STARTS_PER_TURN + turn);
    }
    await nextTurn();
    expect(started).toHaveLength(2 * STARTS_PER_TURN + 3);
  });
});
