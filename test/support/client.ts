import { createHmac } from 'node:crypto';
import { Agent, request } from 'node:http';
import { JWT_SECRET } from './databases';

/** Signs as a host application would, with none of Claimbox's code. A token lasts past any test's clock. */
export function tokenFor(
  sub: string,
  role: 'user' | 'support' | 'service' | 'admin' = 'user',
  claims: object = {},
  secret = JWT_SECRET,
) {
  const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');
  const scope = role === 'user' ? undefined : `claimbox:${role}`;
  const body = `${encode({ alg: 'HS256' })}.${encode({ sub, scope, exp: 4_000_000_000, ...claims })}`;
  return `${body}.${createHmac('sha256', secret).update(body).digest('base64url')}`;
}

/** JSON whose shape is the test's business. */
export type Json = ReturnType<typeof JSON.parse>;

export interface Answer {
  status: number;
  headers: Record<string, unknown>;
  data: Json;
  errors?: { message: string; path?: string[]; extensions: Json }[];
}

export const CLAIM_FIELDS =
  'status requestedCount claimedCount failedCount totalAmount replayed claim { id } items { rewardId outcome }';

const agent = new Agent({ keepAlive: true, timeout: 2000 });

/** One caller of the public API. */
export class Client {
  constructor(
    readonly url: string,
    readonly token?: string,
  ) {}

  /** The whole answer, errors and all. */
  send(query: string, variables?: object): Promise<Answer> {
    return this.post(JSON.stringify({ query, variables }));
  }

  post(body: string, moreHeaders: Record<string, string> = {}): Promise<Answer> {
    const headers = {
      'content-type': 'application/json',
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...moreHeaders,
    };
    return new Promise((resolve, reject) => {
      const sent = request(`${this.url}/graphql`, { method: 'POST', headers, agent }, (response) => {
        response
          .toArray()
          .then((chunks) => ({
            status: response.statusCode,
            headers: response.headers,
            ...JSON.parse(Buffer.concat(chunks).toString()),
          }))
          .then(resolve, reject);
      });
      sent.on('error', reject).end(body);
    });
  }

  /** The data. It throws on any error. */
  async ask(query: string, variables?: object): Promise<Json> {
    const { data, errors } = await this.send(query, variables);
    if (errors) throw Object.assign(new Error(JSON.stringify(errors)), { code: errors[0].extensions.code });
    return data;
  }

  /** The first error's message and extensions. It throws if there is none. */
  async errorOf(query: string, variables?: object): Promise<Json> {
    const { data, errors } = await this.send(query, variables);
    if (!errors) throw new Error(`Expected an error, but got ${JSON.stringify(data)}`);
    return { message: errors[0].message, ...errors[0].extensions };
  }

  /** The payload of the mutation `name`, whose input type is named after it. */
  async mutate(name: string, input: object, fields: string): Promise<Json> {
    return (await this.ask(mutation(name, fields), { input }))[name];
  }

  /** Grants to one user and returns the ids. A number stands for an EVENT reward of that amount. */
  async grant(userId: string, rewards: (number | object)[]): Promise<string[]> {
    const inputs = rewards.map((reward) => ({
      userId,
      type: 'EVENT',
      ...(typeof reward === 'number' ? { amount: reward } : { amount: 10, ...reward }),
    }));
    const { items } = await this.mutate(
      'grantRewards',
      { rewards: inputs },
      'items { message reward { id } }',
    );
    return items.map((item: Json) => {
      if (!item.reward) throw new Error(item.message);
      return item.reward.id;
    });
  }

  claim(rewardIds: string[], more: object = {}, fields = CLAIM_FIELDS) {
    return this.mutate('claimRewards', { rewardIds, ...more }, fields);
  }

  claimAll(input: object = {}, fields = CLAIM_FIELDS) {
    return this.mutate('claimAllRewards', input, fields);
  }

  cancel(rewardIds: string[], more: object = {}) {
    return this.mutate('cancelRewards', { rewardIds, ...more }, 'status items { rewardId outcome }');
  }

  async balance(currency = 'POINTS'): Promise<number> {
    const { viewer } = await this.ask(
      'query ($currency: String!) { viewer { wallet(currency: $currency) { balance } } }',
      { currency },
    );
    return viewer.wallet.balance;
  }
}

export function mutation(name: string, fields = '__typename') {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  return `mutation ($input: ${type}!) { ${name}(input: $input) { ${fields} } }`;
}

export function outcomesOf(payload: { items: { outcome: string }[] }) {
  return payload.items.map((item) => item.outcome);
}

/** The callers of a server at some URL. */
export abstract class Callers {
  abstract readonly url: string;
  private static users = 0;

  get service() {
    return new Client(this.url, tokenFor('backend', 'service'));
  }

  get admin() {
    return new Client(this.url, tokenFor('operator', 'admin'));
  }

  get anonymous() {
    return new Client(this.url);
  }

  /** With no id, an operator whose daily limit no other test has used. */
  support(id = `agent-${++Callers.users}`) {
    return Object.assign(new Client(this.url, tokenFor(id, 'support')), { id });
  }

  /** With no id, a user that no other test has. */
  user(id = `user-${++Callers.users}`) {
    return Object.assign(new Client(this.url, tokenFor(id)), { id });
  }
}
