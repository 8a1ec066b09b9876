import fc from 'fast-check';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { DAY, type Expiry, LIFETIME_DAYS } from './model-books';
import { CURRENCIES, Run, type Trial, USERS } from './model-run';

/** Set MODEL_SEED and MODEL_RUNS to search further. */
const seed = Number(process.env.MODEL_SEED ?? 1);
const numRuns = Number(process.env.MODEL_RUNS ?? 20);

// Few values of each, so that keys, references, deadlines and limits are hit often and exactly.
const from = <const Value>(...values: Value[]) => fc.constantFrom(...values);
const user = fc.nat(USERS - 1);
const currency = from(CURRENCIES[0], ...CURRENCIES);
const policy = from('PARTIAL', 'ALL_OR_NOTHING');
const key = fc.nat(30).map(String);
const optionalKey = fc.option(key, { freq: 2 });
const back = fc.nat(5);
const picks = fc.array(back, { minLength: 1, maxLength: 3 });
const payment = { user, currency, amount: from(1, 5, 10, 20), key };

const pointsExpiry = from<Expiry>(
  null,
  { never: true },
  { afterDays: 2 },
  { at: 1001 },
  { at: 1001 },
  { at: 2000 },
);

const goods = fc.record({ price: from(1, 5), currency, stock: from(null, 2, 5) });
const terms = fc.record({
  user,
  currency,
  type: from('EVENT', 'MISSION'),
  amount: from(10, 30),
  reference: from(null, null, 'a', 'b'),
  availableAt: from(null, null, null, 1000),
  expiresAt: from(null, null, 1001, 2000),
  pointsExpiry,
});
const item = fc.record({ product: fc.nat(2), quantity: from(1, 2) });
const items = fc.uniqueArray(item, { minLength: 1, maxLength: 3, selector: ({ product }) => product });

type Operation = Exclude<keyof Run, 'compare'>;

const INPUTS: { [Name in Operation]: [weight: number, fc.Arbitrary<Parameters<Run[Name]>[0]>] } = {
  wait: [4, fc.record({ ms: from(1, 999, 1000, 1001, DAY), swept: from(false, false, true) })],
  grant: [
    4,
    fc.record({
      grants: fc.array(terms, { minLength: 1, maxLength: 4 }),
      policy,
      autoClaim: from(true, false),
    }),
  ],
  claim: [4, fc.record({ picks, policy, key: optionalKey })],
  claimAll: [2, fc.record({ user, type: from(null, null, 'EVENT'), key: optionalKey })],
  cancel: [1, picks],
  spend: [3, fc.record(payment)],
  refund: [3, fc.record({ back, anyKind: from(false, false, true), amount: from(null, 1, 5), key })],
  transfer: [2, fc.record({ ...payment, hop: from(1, 2) })],
  adjust: [3, fc.record({ ...payment, amount: from(-10, -1, 20, 20), pointsExpiry })],
  order: [3, fc.record({ user, items, key })],
  cancelOrder: [2, back],
  hold: [5, fc.record({ ...payment, amount: from(5, 10), timeoutSeconds: from(1, 3, 200_000, 200_000) })],
  capture: [3, fc.record({ back: fc.nat(2), amount: from(null, 3, 3, 7), key })],
  release: [3, fc.record({ back: fc.nat(2), key })],
  reverse: [3, fc.record({ back, amount: from(null, null, 5, 20), key })],
};

const step = fc.oneof(
  ...Object.entries(INPUTS).map(([name, [weight, input]]) => ({
    weight,
    // A client that retries sends an earlier request again: `resend` says how many steps back.
    arbitrary: fc.record({
      name: fc.constant(name as Operation),
      input,
      resend: fc.option(back, { freq: 2 }),
    }),
  })),
);

/** What the default seed must reach, so that agreement is never just both sides refusing everything. */
const REACHED = {
  grant: 'GRANTED DUPLICATE REFERENCE_CONFLICT ABORTED INVALID PAID',
  claim:
    'CLAIMED NOT_FOUND ALREADY_CLAIMED CANCELLED EXPIRED NOT_YET_AVAILABLE ABORTED REPLAYED IDEMPOTENCY_KEY_REUSED',
  claimAll: 'CLAIMED REPLAYED',
  cancel: 'CANCELLED ALREADY_CANCELLED ALREADY_CLAIMED EXPIRED',
  spend: 'OK INSUFFICIENT_BALANCE REPLAYED IDEMPOTENCY_KEY_REUSED',
  refund: 'OK NOT_REFUNDABLE REFUND_EXCEEDS_SPEND REPLAYED LAPSED',
  transfer: 'OK NOT_FOUND INSUFFICIENT_BALANCE REPLAYED',
  adjust: 'OK INSUFFICIENT_BALANCE REPLAYED',
  order: 'OK OUT_OF_STOCK INSUFFICIENT_BALANCE REPLAYED',
  cancelOrder: 'OK ALREADY_CANCELLED LAPSED',
  hold: 'OK INSUFFICIENT_BALANCE REPLAYED',
  capture: 'OK CAPTURE_EXCEEDS_HOLD HOLD_CAPTURED HOLD_RELEASED HOLD_EXPIRED REPLAYED LAPSED',
  release: 'OK HOLD_CAPTURED HOLD_RELEASED HOLD_EXPIRED REPLAYED LAPSED',
  reverse: 'OK RECOVERED LAPSED SHORTFALL PARTIAL_BEFORE_CLAIM REVERSAL_EXCEEDS_REWARD REPLAYED',
};

describe.each(DATABASES)('any sequence of requests on %s', (kind) => {
  const server = useServer(kind, { POINT_LIFETIME_DAYS: `GEMS=${LIFETIME_DAYS.GEMS}` });

  it('gets the answers and leaves the books that a model of single points predicts', async () => {
    server.freeze();
    const seen = new Set<string>();
    const steps = fc.array(step, { minLength: 30, maxLength: 100, size: 'max' });

    const agrees = fc.asyncProperty(fc.tuple(goods, goods, goods), steps, async (products, script) => {
      const run = await Run.start(server, products);
      const sent: [Operation, Trial][] = [];
      const send = async ([name, trial]: (typeof sent)[0]) => {
        const codes = await trial.real();
        expect([name, codes]).toEqual([name, trial.model()]);
        for (const code of codes.length > 0 ? codes : ['OK']) seen.add(`${name} ${code}`);
      };
      for (const { name, input, resend } of script) {
        sent.unshift([name, run[name](input as never)]);
        await send(sent[0]);
        if (resend !== null && sent[resend]) await send(sent[resend]);
      }
      await run.compare();
    });
    await fc.assert(agrees, { seed, numRuns, unbiased: true, interruptAfterTimeLimit: 500_000 });

    expect(await server.differences()).toEqual([]);
    const wanted = Object.entries(REACHED).flatMap(([name, codes]) =>
      codes.split(' ').map((code) => `${name} ${code}`),
    );
    if (!process.env.MODEL_SEED) expect(wanted.filter((outcome) => !seen.has(outcome))).toEqual([]);
  }, 600_000);
});
