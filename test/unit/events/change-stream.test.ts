import { ChangeStream } from '../../../src/services/events/live/change-stream';

describe('ChangeStream', () => {
  it('holds a bounded number of changes for a subscriber who is behind, and every type', async () => {
    const stream = new ChangeStream({ beforeEach: async () => undefined, onEnd: () => undefined });
    for (let count = 0; count < 10_000; count++) stream.push('rewards.granted');
    stream.push('rewards.claimed');
    let heard = 0;
    for await (const { type } of stream) {
      if (type === 'rewards.claimed') break;
      heard++;
    }
    expect(heard).toBe(32);
  });

  it('ends while it is waiting for a change', async () => {
    const onEnd = jest.fn();
    const stream = new ChangeStream({ beforeEach: async () => undefined, onEnd });
    const waiting = stream.next();
    await stream.return();
    await stream.return();
    expect(await waiting).toEqual({ done: true, value: undefined });
    expect(onEnd).toHaveBeenCalledTimes(1);
  });
});
