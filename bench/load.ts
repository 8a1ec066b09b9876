import { Client } from 'undici';
import { cpuMilliseconds } from './target';

export interface Call {
  token: string;
  body: string;
}

/** A call that knows its own right answer. */
export interface CheckedCall extends Call {
  check(data: never): void;
}

export interface Load {
  clients: number;
  /** It ends at whichever of these comes first. */
  requests?: number;
  seconds?: number;
  until?: () => boolean;
  /** Whether each request opens a connection of its own. */
  reconnects?: boolean;
  /** Processes whose processor time to measure. */
  watch?: (number | undefined)[];
}

export interface Sample {
  perSecond: number;
  /** Of every request, in ms. */
  latencies: number[];
  /** For each watched process, its ms for each request. */
  cpu: number[];
}

/** Each client has one connection, and sends its next request when the last is answered. Any error ends the benchmark. */
export async function runLoad<Data, Sent extends Call = Call>(
  url: string,
  load: Load,
  next: () => Sent,
  accept: (data: Data, call: Sent) => void,
): Promise<Sample> {
  const { clients, requests = Infinity, seconds = 600, until = () => false, watch = [] } = load;
  const cpuBefore = watch.map(cpuMilliseconds);
  const latencies: number[] = [];
  const start = performance.now();
  let sent = 0;
  await Promise.all(
    Array.from({ length: clients }, async () => {
      const client = new Client(url);
      while (sent++ < requests && performance.now() - start < seconds * 1000 && !until()) {
        const call = next();
        const sentAt = performance.now();
        const data = await post<Data>(client, call, load.reconnects);
        latencies.push(performance.now() - sentAt);
        accept(data, call);
      }
      await client.close();
    }),
  );
  const cpu = watch.map((pid, index) => (cpuMilliseconds(pid) - (cpuBefore[index] ?? 0)) / latencies.length);
  return { perSecond: latencies.length / ((performance.now() - start) / 1000), latencies, cpu };
}

export async function ask<Data>(url: string, token: string, query: string): Promise<Data> {
  const client = new Client(url);
  return post<Data>(client, { token, body: JSON.stringify({ query }) }).finally(() => client.close());
}

async function post<Data>(client: Client, { token, body }: Call, reset = false): Promise<Data> {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  const response = await client.request({ method: 'POST', path: '/graphql', headers, body, reset });
  const { data, errors } = (await response.body.json()) as { data: Data; errors?: unknown };
  if (errors) throw new Error(`A request failed: ${JSON.stringify(errors)}`);
  return data;
}

export function percentile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor((values.length - 1) * share)] ?? NaN;
}

export interface Summary {
  /** The median round's. */
  perSecond: number;
  rounds: number[];
  median: number;
  p99: number;
  /** For each watched process, the median of the rounds. */
  cpu: number[];
}

export function summarise(samples: Sample[]): Summary {
  const rounds = samples.map((sample) => sample.perSecond);
  const latencies = samples.flatMap((sample) => sample.latencies);
  return {
    perSecond: percentile(rounds, 0.5),
    rounds,
    median: percentile(latencies, 0.5),
    p99: percentile(latencies, 0.99),
    cpu: (samples[0]?.cpu ?? []).map((_, index) =>
      percentile(
        samples.map(({ cpu }) => cpu[index] ?? NaN),
        0.5,
      ),
    ),
  };
}

/** On a shared machine, two rounds of the same thing can differ by more than most targets allow. */
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);

/** Runs the variants in turn, once to warm up and then to measure, so that a drift of the machine hits them all. */
export async function interleave<Name extends string>(
  variants: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Summary>> {
  const entries = Object.entries<() => Promise<Sample>>(variants).map(([name, run]) => ({
    name,
    run,
    samples: [] as Sample[],
  }));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const { run, samples } of entries) samples.push(await run());
  }
  return Object.fromEntries(
    entries.map(({ name, samples }) => [name, summarise(samples.slice(1))]),
  ) as Record<Name, Summary>;
}
