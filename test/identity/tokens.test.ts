import { decodeProtectedHeader } from 'jose';
import { Client, type Json } from '../support/client';
import { useServer } from '../support/test-server';
import { audience, mapper, PASSWORD, person, Realm } from './realm';

const realm = new Realm();
const otherRealm = new Realm();

/** These two differ by one, and are the same number to JSON.parse. */
const MEMBER_NUMBERS = { customer: '9007199254740993', neighbour: '9007199254740992' };

const people = {
  customer: person('customer', { attributes: { member: [MEMBER_NUMBERS.customer] } }),
  neighbour: person('neighbour', { attributes: { member: [MEMBER_NUMBERS.neighbour] } }),
  agent: person('agent', { realmRoles: ['claimbox:support'] }),
  boss: person('boss', { realmRoles: ['claimbox:support', 'claimbox:admin'] }),
  lead: person('lead', { clientRoles: { 'shop.example.com': ['Rewards admin'] } }),
};

const app = (clientId: string, ...protocolMappers: object[]) => ({
  clientId,
  publicClient: true,
  directAccessGrantsEnabled: true,
  protocolMappers,
});

const memberNumber = mapper('oidc-usermodel-attribute-mapper', {
  'user.attribute': 'member',
  'claim.name': 'member_number',
  'jsonType.label': 'long',
});

const contents = {
  roles: { client: { 'shop.example.com': [{ name: 'Rewards admin' }] } },
  clients: [
    app('shop.example.com', audience('claimbox'), memberNumber),
    app('mobile', audience('rewards')),
    app('payroll', audience('payroll')),
    {
      clientId: 'backend',
      secret: 'a-secret',
      serviceAccountsEnabled: true,
      protocolMappers: [audience('claimbox')],
    },
  ],
  users: [
    ...Object.values(people),
    {
      username: 'service-account-backend',
      enabled: true,
      serviceAccountClientId: 'backend',
      realmRoles: ['claimbox:service'],
    },
  ],
};

beforeAll(async () => {
  await realm.create(contents);
  await otherRealm.create({
    clients: [app('shop.example.com', audience('claimbox'))],
    users: [person('boss', { realmRoles: ['claimbox:admin'] })],
  });
});
afterAll(() => Promise.all([realm.remove(), otherRealm.remove()]));

type At = { url: string };
const signedIn = async ({ url }: At, name: string, client = 'shop.example.com', at = realm) =>
  new Client(url, await at.tokenOf(name, client));

async function backend({ url }: At) {
  const form = { grant_type: 'client_credentials', client_id: 'backend', client_secret: 'a-secret' };
  return new Client(url, (await realm.tokens(form)).access_token);
}

const ACTOR = '{ actor { id role } }';
const actorOf = async (client: Client) => (await client.ask(ACTOR)).actor;

describe("Keycloak's tokens, with realm roles", () => {
  const server = useServer('embedded', {
    ...realm.settings,
    JWT_SECRET: '',
    JWT_AUDIENCE: 'claimbox,rewards',
  });

  it.each([
    ['customer', 'USER'],
    ['agent', 'SUPPORT'],
    ['boss', 'ADMIN'],
    ['lead', 'USER'],
  ] as const)('give %s the role %s', async (name, role) => {
    expect(await actorOf(await signedIn(server, name))).toEqual({ id: people[name].id, role });
  });

  it('let a backend grant, and its user claim', async () => {
    const ids = await (await backend(server)).grant(people.customer.id, [70]);
    const customer = await signedIn(server, 'customer');
    await customer.claim(ids);
    expect(await customer.balance()).toBe(70);
  });

  it("are accepted for each audience, and refused for another application's or another realm's", async () => {
    expect((await actorOf(await signedIn(server, 'boss', 'mobile'))).role).toBe('ADMIN');
    expect(await (await signedIn(server, 'boss', 'payroll')).errorOf(ACTOR)).toMatchObject({
      code: 'UNAUTHENTICATED',
      message: expect.stringContaining('"aud"'),
    });
    const stranger = await signedIn(server, 'boss', 'shop.example.com', otherRealm);
    expect((await stranger.send(ACTOR)).status).toBe(401);
  });

  it('are refused when they are ID tokens or refresh tokens', async () => {
    const { id_token, refresh_token } = await realm.tokens({
      grant_type: 'password',
      client_id: 'shop.example.com',
      username: 'boss',
      password: PASSWORD,
      scope: 'openid',
    });
    for (const token of [id_token, refresh_token]) {
      expect(token).toMatch(/^eyJ/);
      expect((await new Client(server.url, token).send(ACTOR)).status).toBe(401);
    }
  });

  it('are accepted at once after a rotation, beside those of the old key', async () => {
    const [seen, unseen] = [await signedIn(server, 'agent'), await signedIn(server, 'agent')];
    await actorOf(seen);
    await realm.administer('POST', '/components', {
      name: 'rotated',
      providerId: 'rsa-generated',
      providerType: 'org.keycloak.keys.KeyProvider',
      config: { priority: ['1000'] },
    });
    const rotated = await signedIn(server, 'agent');
    expect(decodeProtectedHeader(rotated.token!).kid).not.toBe(decodeProtectedHeader(seen.token!).kid);
    expect([await actorOf(rotated), await actorOf(unseen)]).toMatchObject([
      { role: 'SUPPORT' },
      { role: 'SUPPORT' },
    ]);
  });
});

describe("Keycloak's tokens, with one client's roles", () => {
  const server = useServer('embedded', {
    ...realm.settings,
    JWT_USER_CLAIM: 'preferred_username',
    JWT_ROLES_CLAIM: 'resource_access.shop.example.com.roles',
    JWT_ADMIN_ROLE: 'Rewards admin',
  });

  it('take the role from that claim alone', async () => {
    expect(await actorOf(await signedIn(server, 'lead'))).toEqual({ id: 'lead', role: 'ADMIN' });
    expect(await actorOf(await signedIn(server, 'boss'))).toEqual({ id: 'boss', role: 'USER' });
  });
});

describe("Keycloak's tokens, with a number for the user's id", () => {
  const server = useServer('embedded', { ...realm.settings, JWT_USER_CLAIM: 'member_number' });

  it('keep every digit, so that two neighbours never share an inbox', async () => {
    await (await backend(server)).grant(MEMBER_NUMBERS.customer, [5]);
    const inboxes: Json[] = [];
    for (const name of ['customer', 'neighbour']) {
      const client = await signedIn(server, name);
      expect(Buffer.from(client.token!.split('.')[1], 'base64url').toString()).toMatch(/"member_number":\d/);
      inboxes.push((await client.ask('{ viewer { id claimableCount } }')).viewer);
    }
    expect(inboxes).toEqual([
      { id: MEMBER_NUMBERS.customer, claimableCount: 1 },
      { id: MEMBER_NUMBERS.neighbour, claimableCount: 0 },
    ]);
  });
});
