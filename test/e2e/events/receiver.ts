import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Webhook } from 'standardwebhooks';
import { startWorkers, type Workers } from '../../../src/workers/workers';
import type { Callers, Client, Json } from '../../support/client';
import type { TestServer } from '../../support/test-server';
import { until } from '../../support/until';

export const SECOND = 1000;
export const HOUR = 3600 * SECOND;
export const DAY = 24 * HOUR;

export interface Received {
  path: string;
  headers: Record<string, string>;
  body: string;
  event: Json;
}

/** A status to answer with. Without one, the response is left as the function left it: untouched, it hangs. */
type Behaviour = (request: Received, response: ServerResponse) => number | void;

/** A webhook receiver on loopback, registered as an endpoint. */
export class Receiver {
  readonly requests: Received[] = [];
  readonly accepted: Received[] = [];
  connections = 0;
  /** Resets every connection. It keeps its port, so that no request can reach whatever would take it next. */
  private down = false;
  behaviour: Behaviour = () => 204;
  id!: string;
  secret!: string;
  port!: number;
  admin!: Client;

  private readonly server = createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    const body = Buffer.concat(chunks).toString();
    const received = { path: request.url!, headers: request.headers as Json, body, event: JSON.parse(body) };
    this.requests.push(received);
    const status = this.behaviour(received, response);
    if (!status) return;
    if (status < 300) this.accepted.push(received);
    response.writeHead(status).end();
  }).on('connection', (socket) => {
    this.connections++;
    if (this.down) socket.resetAndDestroy();
  });

  async start(
    { admin }: Callers,
    { host = '127.0.0.1', eventTypes = undefined as string[] | undefined } = {},
  ) {
    this.admin = admin;
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    const input = { url: `http://${host}:${this.port}/hook?from=claimbox`, eventTypes };
    const { endpoint, secret } = await admin.mutate('createWebhookEndpoint', input, 'endpoint { id } secret');
    return Object.assign(this, { id: endpoint.id, secret });
  }

  goDown() {
    this.down = true;
    this.server.closeAllConnections();
  }

  comeBack() {
    this.down = false;
  }

  close() {
    this.server.close();
    this.server.closeAllConnections();
  }

  verify({ body, headers }: Received, secret = this.secret) {
    return new Webhook(secret).verify(body, headers);
  }

  get acceptedIds() {
    return new Set(this.accepted.map(({ headers }) => headers['webhook-id']));
  }

  /** The accepted events, once there are this many different ones. */
  async events(count: number) {
    await until(() => this.acceptedIds.size >= count);
    return this.accepted.map(({ event }) => event);
  }

  /** Runs a mutation that takes only the endpoint's id. */
  async act(name: string, fields = 'endpoint { status disabledReason } userErrors { code }') {
    return (await this.admin.ask(`mutation { ${name}(input: { id: "${this.id}" }) { ${fields} } }`))[name];
  }

  async read(fields: string) {
    return (await this.admin.ask(`{ webhookEndpoint(id: "${this.id}") { ${fields} } }`)).webhookEndpoint;
  }

  async deliveries(status: string): Promise<Json[]> {
    const fields =
      'id status attempts lastStatusCode lastError lastAttemptAt nextAttemptAt event { id type data }';
    return (await this.read(`deliveries(status: ${status}, first: 100) { nodes { ${fields} } }`)).deliveries
      .nodes;
  }

  async count(status: string): Promise<number> {
    return (await this.read(`deliveries(status: ${status}) { totalCount }`)).deliveries.totalCount;
  }

  /** The newest pending delivery, once this many attempts at it are on record. */
  tried(attempts = 1) {
    return until(async () => (await this.deliveries('PENDING')).find((found) => found.attempts >= attempts));
  }
}

/** The receivers outlast the workers, and end their hanging requests first so that stopping is quick. */
export async function retire(receivers: Receiver[], workers: Workers[]) {
  for (const receiver of receivers) {
    await receiver.act('deleteWebhookEndpoint');
    receiver.goDown();
  }
  await Promise.all(workers.map((each) => each.stop()));
  for (const receiver of receivers) receiver.close();
}

/** Runs the workers during each test, and gives a function that makes receivers which last as long. */
export function useReceivers(server: TestServer) {
  const receivers: Receiver[] = [];
  let workers: Workers;
  beforeEach(() => void (workers = startWorkers(server.app)));
  afterEach(() => retire(receivers.splice(0), [workers]));
  return async (options?: Parameters<Receiver['start']>[1]) => {
    // An event of the same millisecond would count as coming after the endpoint.
    server.advance(1);
    receivers.push(await new Receiver().start(server, options));
    return receivers.at(-1)!;
  };
}

let granted = 0;

/** Causes this many events, each a grant to a new user. */
export async function causeEvents({ service }: Callers, count: number) {
  const rewards = Array.from({ length: count }, () => ({
    userId: `fan-${++granted}`,
    type: 'EVENT',
    amount: 1,
  }));
  await service.mutate('grantRewards', { rewards }, 'status');
}
