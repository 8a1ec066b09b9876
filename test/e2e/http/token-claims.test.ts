import { CompactSign, decodeJwt } from 'jose';
import { Client, tokenFor } from '../../support/client';
import { JWT_SECRET } from '../../support/databases';
import { runCommand } from '../../support/processes';
import { useServer } from '../../support/test-server';

/** The token's id and role, or why it was refused. */
async function actorOf({ url }: { url: string }, token: string) {
  const { data, errors, status } = await new Client(url, token).send('{ actor { id role } }');
  return errors ? `${status} ${errors[0].message}` : `${data.actor.role} ${data.actor.id}`;
}

const withClaims = (claims: object) => tokenFor('kim', 'user', claims);

describe.each([
  [
    'Keycloak',
    'realm_access.roles',
    (role: string) => ({ realm_access: { roles: ['offline_access', role] } }),
  ],
  ['Entra, for an application', 'roles', (role: string) => ({ roles: [role] })],
  ['Entra, for a person', 'scp', (role: string) => ({ scp: `User.Read ${role}` })],
  ['Okta', 'scp', (role: string) => ({ scp: ['openid', role] })],
  ['Auth0', 'permissions', (role: string) => ({ permissions: [role] })],
  [
    'Auth0, by a custom claim',
    'https://a.example/roles',
    (role: string) => ({ 'https://a.example/roles': [role] }),
  ],
  ['Cognito', 'cognito:groups', (role: string) => ({ 'cognito:groups': [role] })],
])('a token in the shape of %s', (_, JWT_ROLES_CLAIM, claimsOf) => {
  const server = useServer('embedded', { JWT_ROLES_CLAIM, JWT_ADMIN_ROLE: 'Rewards.Admin' });

  it(`takes its role from ${JWT_ROLES_CLAIM}, and from nowhere else`, async () => {
    const tokens = [
      ...['Rewards.Admin', 'claimbox:service', 'claimbox:support'].map(claimsOf),
      ...['claimbox:admin', 'Rewards.Admins', 'rewards.admin'].map(claimsOf),
      { scope: 'Rewards.Admin claimbox:service' },
      { [JWT_ROLES_CLAIM.split('.')[0]]: null },
    ].map(withClaims);
    expect(await Promise.all(tokens.map((token) => actorOf(server, token)))).toEqual([
      'ADMIN kim',
      'SERVICE kim',
      'SUPPORT kim',
      ...Array(5).fill('USER kim'),
    ]);
  });
});

describe('a token, with every setting changed', () => {
  const server = useServer('embedded', {
    JWT_USER_CLAIM: 'shop.member',
    JWT_ROLES_CLAIM: 'access.groups',
    JWT_ADMIN_ROLE: 'desk',
    JWT_SUPPORT_ROLE: 'desk junior',
    JWT_ISSUER: 'shop, staff',
    JWT_AUDIENCE: 'web,app',
  });
  const base = { iss: 'shop', aud: 'web', shop: { member: 'm-1' } };
  const actorWith = (claims: object) => actorOf(server, withClaims({ ...base, ...claims }));

  it.each([
    [{ iss: 'staff', aud: ['other', 'app'] }, 'USER m-1'],
    [{ sub: undefined }, 'USER m-1'],
    [{ aud: 'web,app' }, 'USER m-1'],
    [{ aud: 'other' }, '401 The token\'s "aud" is missing or not accepted.'],
    [{ aud: undefined }, '401 The token\'s "aud" is missing or not accepted.'],
    [{ iss: 'sho' }, '401 The token\'s "iss" is missing or not accepted.'],
    [{ access: { groups: 'desk junior' } }, 'SUPPORT m-1'],
    [{ access: { groups: ['desk junior', 'claimbox:service'] } }, 'SERVICE m-1'],
    [{ access: { groups: ['claimbox:service', 'desk'] } }, 'ADMIN m-1'],
    [{ shop: {}, access: { groups: ['claimbox:service'] } }, 'SERVICE kim'],
    [{ shop: {}, access: { groups: ['desk junior'] } }, '401 The token\'s "shop.member" is missing.'],
    [{ shop: {} }, '401 The token\'s "shop.member" is missing.'],
    [{ shop: { member: ['m-1'] } }, '401 The token\'s "shop.member" must be a string.'],
    [{ shop: { member: '' } }, '401 The token\'s "shop.member" must be 1 to 128 bytes long.'],
  ])('with %j is: %s', async (claims, expected) => {
    expect(await actorWith(claims)).toBe(expected);
  });

  const NOT_WHOLE = '401 The token\'s "shop.member" must be a string, or a whole number in plain digits.';
  it.each([
    ['0', 'USER 0'],
    ['42', 'USER 42'],
    ['9007199254740993', 'USER 9007199254740993'],
    ['123456789012345678901234567890', 'USER 123456789012345678901234567890'],
    ['1.00000000000000000001', NOT_WHOLE],
    ['1e21', NOT_WHOLE],
  ])('with the number %s for an id is: %s', async (number, expected) => {
    const json = `{"iss":"shop","aud":"web","note":"\\"member\\":7 \\\\","exp":4e9,"shop":{"member": ${number}}}`;
    const token = await new CompactSign(Buffer.from(json))
      .setProtectedHeader({ alg: 'HS256' })
      .sign(Buffer.from(JWT_SECRET));
    expect(await actorOf(server, token)).toBe(expected);
  });

  it('is what `claimbox token` makes', async () => {
    const { stdout } = await runCommand(['token', '--role', 'support', '--user', 'lee'], server.env);
    expect(await actorOf(server, stdout.trim())).toBe('SUPPORT lee');
  });

  it('may come from a clock up to a minute ahead, but gains no time by that', async () => {
    server.freeze();
    const now = Math.floor(server.now().getTime() / 1000);
    expect(await actorWith({ nbf: now + 2, iat: now + 2 })).toBe('USER m-1');
    expect(await actorWith({ nbf: now + 60 })).toBe('USER m-1');
    expect(await actorWith({ nbf: now + 61 })).toMatch(/^401 .*"nbf"/);
    expect(await actorWith({ exp: now })).toBe('401 The token has expired.');
  });
});

describe('an issuer and an audience that each hold a comma', () => {
  const names = { iss: 'CN=Sign-in, O=Example', aud: 'Example, Inc.' };
  const server = useServer('embedded', { JWT_ISSUER: names.iss, JWT_AUDIENCE: names.aud });

  it('are accepted whole', async () => {
    expect(await actorOf(server, await withClaims(names))).toBe('USER kim');
  });

  it('are written whole by `claimbox token`, as a server of version 1 demands', async () => {
    const { stdout } = await runCommand(['token', '--role', 'user', '--user', 'lee'], server.env);
    expect(decodeJwt(stdout.trim())).toMatchObject(names);
    expect(await actorOf(server, stdout.trim())).toBe('USER lee');
  });
});
