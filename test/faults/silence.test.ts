import { Deadline } from '../../src/db/deadline';
import { classifyFailure } from '../../src/db/failures';
import { Receiver } from '../e2e/events/receiver';
import { withDatabase } from '../support/databases';
import { until } from '../support/until';
import { expectBooksToMatch } from './books';
import { Rig, timed } from './rig';

// These spend their time waiting, so they wait together.
const rig = new Rig({ concurrent: true });

it.concurrent('answers within 20 s when open connections go silent, and all recovers by itself', async () => {
  const direct = await rig.database();
  const [board, env] = await rig.switchboard(direct);
  const server = await rig.serve({ ...env, WEBHOOK_ALLOW_PRIVATE: 'true' });
  const receiver = await new Receiver().start(server, { eventTypes: ['rewards.granted'] });
  rig.afterwards(() => receiver.close());
  const traffic = await rig.traffic(server);
  const users = Array.from({ length: 10 }, () => server.user());
  for (const user of users) await server.service.grant(user.id, [5]);

  board.silence();
  const answers = await Promise.all(
    users.flatMap((user) => [user.claimAll(), user.balance(), server.service.grant(user.id, [1])].map(timed)),
  );

  expect(answers.filter(({ outcome }) => outcome !== 'done' && outcome !== 'UNAVAILABLE')).toEqual([]);
  expect(answers.map(({ outcome }) => outcome)).toContain('UNAVAILABLE');
  expect(Math.max(...answers.map(({ ms }) => ms))).toBeLessThan(20_000);
  const late = server.user();
  expect((await late.claim(await server.service.grant(late.id, [7]))).status).toBe('SUCCESS');
  await traffic.progress();
  await expectBooksToMatch(traffic, direct);
  await until(() => receiver.accepted.some(({ body }) => body.includes(`"${late.id}"`)), 90_000);
});

it.concurrent('says that a claim may have been paid when the answer to its COMMIT never comes', async () => {
  const [board, env] = await rig.switchboard(await rig.database());
  const server = await rig.serve(env, ['--no-workers']);
  const user = server.user();
  const ids = await server.service.grant(user.id, [5]);

  board.silenceAtCommit = 'after';
  const claim = user.claim(ids, { idempotencyKey: 'once' });

  expect((await timed(claim)).ms).toBeLessThan(20_000);
  await expect(claim).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('may have been applied'),
  });
  expect(await user.claim(ids, { idempotencyKey: 'once' })).toMatchObject({
    status: 'SUCCESS',
    replayed: true,
  });
  expect(await user.balance()).toBe(5);
});

it.concurrent('frees the locks of a server that vanished, within a minute', async () => {
  const direct = await rig.database();
  const [board, env] = await rig.switchboard(direct);
  const [doomed, survivor] = await Promise.all(
    [env, direct].map((each) => rig.serve(each, ['--no-workers'])),
  );
  const user = survivor.user();
  const ids = await survivor.service.grant(user.id, [5]);

  board.silenceAtCommit = 'before';
  const lost = timed(doomed.user(user.id).claim(ids));
  await until(() => !board.silenceAtCommit);
  await Promise.all([doomed.stop('SIGKILL'), lost]);

  await expect(user.claim(ids)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  const paid = await until(() => user.claim(ids).catch(() => undefined), 50_000);
  expect([paid.status, await user.balance()]).toEqual(['SUCCESS', 5]);
});

it.concurrent("ends a request's slow statement, and lets a report's and a migration's run on", async () => {
  await withDatabase(await rig.database(), async (db) => {
    // MySQL raises no error when all that it interrupts is a sleep.
    const slow = 'select 1 from claimbox_migrations where sleep(13) = 0 limit 1';
    const outcomes = [Deadline.Request, Deadline.Report, Deadline.Migration].map((deadline) =>
      db
        .read(deadline)
        .select(slow)
        .then((rows) => rows.length, classifyFailure),
    );
    expect(await Promise.all(outcomes)).toEqual(['unreachable', 1, 1]);
  });
});
