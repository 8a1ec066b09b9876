import fc from 'fast-check';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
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

const goods = fc.record({ price: from(1, 5), currency, stock: from(null, 2, 5) });
const terms = fc.record({
  user,
  currency,
  type: from('EVENT', 'MISSION'),
  amount: from(10, 30),
  reference: from(null, null, 'a', 'b'),
  availableAt: from(null, null, null, 1000),
  expiresAt: from(null, null, 1001, 2000),
});
const item = fc.record({ product: fc.nat(2), quantity: from(1, 2) });
const items = fc.uniqueArray(item, { minLength: 1, maxLength: 3, selector: ({ product }) => product });

type Operation = Exclude<keyof Run, 'compare'>;

const INPUTS: { [Name in Operation]: [weight: number, fc.Arbitrary<Parameters<Run[Name]>[0]>] } = {
  wait: [2, from(1, 999, 1000)],
  grant: [4, fc.record({ grants: fc.array(terms, { minLength: 1, maxLength: 4 }), policy })],
  claim: [4, fc.record({ picks, policy, key: optionalKey })],
  claimAll: [2, fc.record({ user, type: from(null, null, 'EVENT'), key: optionalKey })],
  cancel: [1, picks],
  spend: [3, fc.record(payment)],
  refund: [3, fc.record({ back, anyKind: from(false, false, true), amount: from(null, 1, 5), key })],
  transfer: [2, fc.record({ ...payment, hop: from(1, 2) })],
  adjust: [2, fc.record({ ...payment, amount: from(-10, -1, 20) })],
  order: [3, fc.record({ user, items, key })],
  cancelOrder: [1, back],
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
  grant: 'GRANTED DUPLICATE REFERENCE_CONFLICT ABORTED',
  claim:
    'CLAIMED NOT_FOUND ALREADY_CLAIMED CANCELLED EXPIRED NOT_YET_AVAILABLE ABORTED REPLAYED IDEMPOTENCY_KEY_REUSED',
  claimAll: 'CLAIMED REPLAYED',
  cancel: 'CANCELLED ALREADY_CANCELLED ALREADY_CLAIMED EXPIRED',
  spend: 'OK INSUFFICIENT_BALANCE REPLAYED IDEMPOTENCY_KEY_REUSED',
  refund: 'OK NOT_REFUNDABLE REFUND_EXCEEDS_SPEND REPLAYED',
  transfer: 'OK NOT_FOUND INSUFFICIENT_BALANCE REPLAYED',
  adjust: 'OK INSUFFICIENT_BALANCE REPLAYED',
  order: 'OK OUT_OF_STOCK INSUFFICIENT_BALANCE REPLAYED',
  cancelOrder: 'OK ALREADY_CANCELLED',
};

describe.each(DATABASES)('any sequence of requests on %s', (kind) => {
  const server = useServer(kind);

  it('gets the answers and leaves the books that a simple model predicts', async () => {
    server.freeze();
    const seen = new Set<string>();
    const steps = fc.array(step, { maxLength: 80, size: 'max' });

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
