import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decodeJwt } from 'jose';
import type { Page } from 'playwright-core';
import { expectAccessible } from '../browser/accessibility';
import { button, DESKTOP, expectText, PHONE, useBrowser } from '../browser/browser';
import { tokenFor } from '../support/client';
import { useServer } from '../support/test-server';
import { until } from '../support/until';
import { audience, PASSWORD, person, Realm } from './realm';

const PREFIX = '/staff/rewards';
const COMPANY = 'Use company sign-in';

const realm = new Realm();
const people = {
  boss: person('boss', { realmRoles: ['claimbox:admin'] }),
  agent: person('agent', { realmRoles: ['claimbox:support'] }),
  intern: person('intern'),
};
const server = useServer('embedded', {
  ...realm.settings,
  JWT_USER_CLAIM: 'preferred_username',
  OIDC_ISSUER: realm.issuer,
  OIDC_CLIENT_ID: 'console',
  OIDC_AUDIENCE: 'claimbox',
  OIDC_TOKEN_ORIGIN: 'https://127.0.0.2:8443/',
});
const openTab = useBrowser();

/** Serves Claimbox under PREFIX, and nothing outside it. */
const proxy = createServer((asked, answer) => {
  if (!asked.url!.startsWith(`${PREFIX}/`)) return void answer.writeHead(404).end();
  const { method, headers } = asked;
  const forwarded = request(server.url + asked.url!.slice(PREFIX.length), { method, headers }, (response) =>
    response.pipe(answer.writeHead(response.statusCode!, response.headers)),
  );
  asked.pipe(forwarded.on('error', () => answer.destroy()));
});
let consoleUrl: string;

beforeAll(async () => {
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  consoleUrl = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${PREFIX}/console`;
  await realm.create({
    // Each refresh token then works only once.
    revokeRefreshToken: true,
    accessTokenLifespan: 600,
    users: Object.values(people),
    clients: [
      {
        clientId: 'console',
        publicClient: true,
        redirectUris: [consoleUrl],
        webOrigins: ['+'],
        attributes: { 'pkce.code.challenge.method': 'S256', 'post.logout.redirect.uris': '+' },
        protocolMappers: [audience('claimbox')],
      },
    ],
  });
});
// Some tests move the clock on.
beforeEach(() => server.freeze(new Date()));
afterAll(async () => {
  proxy.close();
  await realm.remove();
});

async function open(ending = '', viewport = DESKTOP) {
  const page = await openTab(consoleUrl + ending, viewport, { otherOrigins: [new URL(realm.issuer).origin] });
  page.setDefaultTimeout(90_000);
  return page;
}

async function signIn(page: Page, username: string) {
  await button(page, COMPANY).click();
  await page.locator('#username').fill(username);
  await page.locator('#password').fill(PASSWORD);
  await button(page, 'Sign In').click();
  await page.waitForURL(`${consoleUrl}**`);
}

async function expectSignedIn(page: Page, username: string) {
  await page.locator('.account').getByText(username).waitFor({ state: 'attached' });
}

/** The tokens that the page sends to the API, and the grants that it asks the provider for, from now on. */
function watch(page: Page) {
  const seen = { tokens: [] as string[], grants: [] as URLSearchParams[] };
  page.on('request', (sent) => {
    if (sent.url().endsWith('/graphql')) seen.tokens.push(sent.headers().authorization.slice(7));
    if (sent.url().endsWith('/token')) seen.grants.push(new URLSearchParams(sent.postData()!));
  });
  return seen;
}

/** Moves both clocks on until this token has expired. Call it on a screen that has no request in flight. */
async function expire(page: Page, token: string) {
  const { iat, exp } = decodeJwt(token);
  // Keycloak's clock cannot be moved, so its next token must be issued in a later second to outlive this one.
  await until(() => Date.now() / 1000 >= iat! + 1);
  server.freeze(new Date(exp! * 1000));
  await page.clock.setSystemTime(Date.now() + 601_000);
}

const goTo = (page: Page, view: string) => page.getByRole('link', { name: view, exact: true }).click();
const sessionsOf = (name: keyof typeof people) =>
  realm.administer('GET', `/users/${people[name].id}/sessions`);

describe('the console, under a path prefix, with Keycloak', () => {
  it('signs an operator in by code and PKCE, on the screen that they asked for, and keeps them on a reload', async () => {
    const page = await open('#view=shop');
    const seen = watch(page);
    const [asked] = await Promise.all([
      page.waitForRequest('**/openid-connect/auth?*'),
      signIn(page, 'boss'),
    ]);
    expect(Object.fromEntries(new URL(asked.url()).searchParams)).toMatchObject({
      response_type: 'code',
      code_challenge_method: 'S256',
      redirect_uri: consoleUrl,
      audience: 'claimbox',
    });
    await expectSignedIn(page, 'boss');
    expect(page.url()).toBe(`${consoleUrl}#view=shop`);
    await expectText(page.locator('[aria-current=page]'), 'Shop');

    await page.reload();
    await expectSignedIn(page, 'boss');
    expect(seen.grants.map((form) => Object.fromEntries(form))).toMatchObject([
      { grant_type: 'authorization_code', code_verifier: expect.stringMatching(/.{43}/) },
    ]);
    expect(await page.evaluate('localStorage.length')).toBe(0);
  });

  it('signs out of the provider too, so that the next person is asked who they are', async () => {
    const page = await open();
    await signIn(page, 'agent');
    await expectSignedIn(page, 'agent');
    expect(page.url()).toBe(consoleUrl);
    expect(await sessionsOf('agent')).toHaveLength(1);

    await Promise.all([page.waitForEvent('load'), button(page, 'Sign out').click()]);
    await button(page, COMPANY).waitFor();
    expect(await sessionsOf('agent')).toEqual([]);
    expect(await page.evaluate('JSON.stringify(sessionStorage)')).not.toContain('eyJ');
    await signIn(page, 'boss');
    await expectSignedIn(page, 'boss');
  });

  it('renews an expired token once, however many requests are waiting', async () => {
    const page = await open('#view=import');
    const seen = watch(page);
    await signIn(page, 'boss');
    await expectSignedIn(page, 'boss');
    const [first] = seen.tokens.splice(0);
    await expire(page, first);

    let release!: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    await page.route('**/token', (route) => released.then(() => route.continue()));
    for (const view of ['Shop', 'Campaigns', 'Overview']) await goTo(page, view);
    const answered = page.waitForResponse('**/graphql');
    release();

    expect((await answered).status()).toBe(200);
    await expectSignedIn(page, 'boss');
    expect(seen.tokens).not.toContain(first);
    expect(seen.grants.map((form) => form.get('grant_type'))).toEqual([
      'authorization_code',
      'refresh_token',
    ]);
  });

  it("keeps the operator through the provider's outage, and asks again once their session there has ended", async () => {
    const page = await open('#view=import');
    const seen = watch(page);
    await signIn(page, 'boss');
    await expectSignedIn(page, 'boss');
    await expire(page, seen.tokens[0]);

    await page.route('**/token', (route) => route.abort());
    await goTo(page, 'Campaigns');
    await expectText(page.getByRole('alert'), /Your company's sign-in could not be reached/);

    await page.unroute('**/token');
    await realm.administer('POST', `/users/${people.boss.id}/logout`);
    await button(page, 'Try again').click();
    await expectText(page.getByRole('alert'), 'The token has expired.');
    await signIn(page, 'boss');
    await expectSignedIn(page, 'boss');
    expect(page.url()).toBe(`${consoleUrl}#view=campaigns`);
  });

  it('turns away an account with no role, and does not sign it in again unasked', async () => {
    const page = await open();
    await signIn(page, 'intern');
    await expectText(page.getByRole('alert'), /needs .*admin/);
    await button(page, COMPANY).click();
    await page.locator('#password').waitFor();
  });

  it("is the only page that may connect to the provider's origins", async () => {
    const policyOf = async (page: string) =>
      (await fetch(`${server.url}/${page}`)).headers.get('content-security-policy');
    expect((await policyOf('console'))!.split('; ')).toContain(
      `connect-src 'self' ${new URL(realm.issuer).origin} https://127.0.0.2:8443`,
    );
    expect(await policyOf('inbox')).not.toContain('connect-src');
  });

  it('refuses an answer that this tab did not ask for', async () => {
    const page = await open('?code=planted&state=planted');
    await expectText(page.getByRole('alert'), /^The sign-in could not be completed/);
    expect(page.url()).toBe(consoleUrl);
  });

  it("shows the provider's refusal", async () => {
    const page = await open();
    const changeScope = (address: string) => address.replace('scope=openid', 'scope=unknown+openid');
    await page.route('**/openid-connect/auth?*', (route) =>
      route.continue({ url: changeScope(route.request().url()) }),
    );
    await button(page, COMPANY).click();
    await page.getByRole('alert').waitFor();
    await expectText(page.getByRole('alert'), /^Your company's sign-in refused: Invalid scopes/);
  });

  it.each([
    ['phone', PHONE],
    ['desktop', DESKTOP],
  ])('still takes a pasted token, on a %s, while the provider is down', async (_, viewport) => {
    const page = await open('', viewport);
    await page.route(`${realm.issuer}/**`, (route) => route.abort());
    await button(page, COMPANY).click();
    await expectText(page.getByRole('alert'), "Your company's sign-in could not be reached.");
    await expectAccessible(page);

    const claims = { iss: realm.issuer, aud: 'claimbox', realm_access: { roles: ['claimbox:admin'] } };
    await page.getByLabel('Token').fill(tokenFor('on-call', 'user', claims));
    await button(page, 'Sign in').click();
    await expectSignedIn(page, 'on-call');
  });
});

describe('the console with no provider', () => {
  const plain = useServer('embedded');

  it('offers only the token, and loads no OIDC library', async () => {
    const page = await openTab(`${plain.url}/console`);
    await page.getByLabel('Token').waitFor();
    expect(await page.getByRole('button').allInnerTexts()).toEqual(['Sign in']);
    const scripts = "performance.getEntriesByType('resource').map(({ name }) => name).join()";
    expect(await page.evaluate(scripts)).not.toContain('provider');
  });
});
