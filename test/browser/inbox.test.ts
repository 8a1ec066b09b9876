import type { Page } from 'playwright-core';
import { tokenFor } from '../support/client';
import { createDatabase, type TestDatabase } from '../support/databases';
import { ServerProcess } from '../support/processes';
import { button, expectText, loseAnswers, MARKUP, useBrowser } from './browser';

const open = useBrowser();
let database: TestDatabase;
let server: ServerProcess;

beforeAll(async () => {
  database = await createDatabase('embedded');
  server = await ServerProcess.start(database.env);
});
afterAll(async () => {
  await server.stop();
  await database.drop();
});

const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();
const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
const points = (page: Page) => page.getByRole('status', { name: 'Points' });
const result = (page: Page) => region(page, 'Claim result');
const titles = (page: Page) => region(page, 'Rewards').locator('bdi');

async function openInbox(user: { token?: string }) {
  const page = await open(`${server.url}/inbox#token=${user.token}`);
  await page.getByText('Live', { exact: true }).waitFor();
  return page;
}

/** A tab that hears of no change, so that all it shows comes from its own requests. */
async function openDeafInbox(user: { token?: string }) {
  const page = await open(`${server.url}/inbox`);
  await page.routeWebSocket('**/graphql', () => undefined);
  await page.reload();
  await page.getByLabel('Token').fill(user.token!);
  await page.keyboard.press('Enter');
  await points(page).waitFor();
  return page;
}

describe('the inbox', () => {
  it('says what a partial claim credited and why it left each other item, from the payload alone', async () => {
    const user = server.user();
    const [, taken, withdrawn] = await server.service.grant(user.id, [
      { title: 'Paid', amount: 1250, expiresAt: inHours(5.5) },
      { title: 'Taken', amount: 7 },
      { title: 'Withdrawn' },
      { title: 'Early', availableAt: inHours(50) },
    ]);
    const page = await openDeafInbox(user);
    await expectText(page.getByRole('listitem').filter({ hasText: 'Paid' }), /Expires in 5 hours \+1,250/);
    await user.claim([taken]);
    await server.admin.cancel([withdrawn]);

    const operations: string[] = [];
    page.on('request', (request) => operations.push(request.postDataJSON()?.operationName));
    await button(page, 'Select all').click();
    await button(page, 'Claim selected (4)').click();

    await expectText(result(page), /^1,250 points added to your balance Claimed 1 of 4 rewards\./);
    expect((await result(page).getByRole('listitem').allTextContents()).sort()).toEqual([
      'Early It is not available yet, and stays in your inbox.',
      'Taken You had already claimed it.',
      'Withdrawn It was withdrawn.',
    ]);
    await expectText(points(page), '1,257');
    await expectText(titles(page), 'Early');
    await expectText(region(page, 'History'), /Paid .*\+1,250 balance 1,257 Taken .*\+7 balance 7/);
    expect(operations).not.toContain('Inbox');
  });

  it('pays once when two tabs claim at once', async () => {
    const user = server.user();
    await server.service.grant(user.id, [100, 20, 3]);
    const tabs = [await openDeafInbox(user), await openDeafInbox(user)];
    for (const tab of tabs) await button(tab, 'Select all').click();
    await Promise.all(tabs.map((tab) => button(tab, 'Claim selected (3)').click()));

    const headlines = await Promise.all(tabs.map((tab) => result(tab).getByRole('heading').innerText()));
    expect(headlines.sort()).toEqual(['123 points added to your balance', 'Nothing was claimed']);
    for (const tab of tabs) await expectText(points(tab), '123');
    expect(await user.balance()).toBe(123);
  });

  it('retries under the same key when answers are lost, by itself and then by the button', async () => {
    const user = server.user();
    await server.service.grant(user.id, [40]);
    const page = await openInbox(user);
    const sent = await loseAnswers(page, 'ClaimAll', 4);

    await button(page, 'Claim all').click();
    await expectText(result(page), /^Your claim is not confirmed/);
    await button(result(page), 'Try again').click();

    await expectText(result(page), /^40 points added to your balance/);
    expect(sent).toEqual(Array(5).fill(sent[0]));
    expect(sent[0]).toEqual({ idempotencyKey: expect.stringMatching(/^\w{32}$/) });
    expect(await user.balance()).toBe(40);
  });

  it('shows a grant, and a claim made elsewhere, as they happen, with markup as text', async () => {
    const user = server.user();
    const page = await openInbox(user);
    await expectText(region(page, 'Rewards'), /You are all caught up/);

    const ids = await server.service.grant(user.id, [{ title: MARKUP, amount: 55 }]);
    await expectText(titles(page), MARKUP);
    await user.claim(ids);
    await expectText(points(page), '55');
    await expectText(region(page, 'History').locator('bdi'), MARKUP);
    await expectText(region(page, 'Rewards'), /You are all caught up/);
  });

  it('catches up on what it missed while the server was away', async () => {
    const user = server.user();
    const page = await openInbox(user);
    const PORT = new URL(server.url).port;
    await server.stop();
    await page.getByText('Reconnecting…').waitFor();

    const other = await ServerProcess.start(database.env);
    await other.service.grant(user.id, [{ title: 'While away' }]).finally(() => other.stop());
    server = await ServerProcess.start({ ...database.env, PORT });
    await expectText(titles(page), 'While away');
  });

  it('works from the keyboard', async () => {
    const user = server.user();
    await server.service.grant(user.id, [9]);
    const page = await openInbox(user);

    // Sign out, Select all, the reward; then Claim selected.
    for (const key of ['Tab', 'Tab', 'Tab', 'Space', 'Tab', 'Enter']) await page.keyboard.press(key);
    await expectText(page.locator(':focus'), /^9 points added to your balance/);
  });

  it('shows that it is loading, then a failure, and recovers', async () => {
    const page = await openDeafInbox(server.user());
    let fail!: () => void;
    const failing = new Promise<void>((resolve) => (fail = resolve));
    await page.route('**/graphql', (route) => failing.then(() => route.abort()));
    await page.reload();

    await page.getByRole('progressbar').waitFor();
    fail();
    await expectText(page.getByRole('alert'), 'The server could not be reached. Try again');
    await page.unroute('**/graphql');
    await button(page, 'Try again').click();
    await expectText(points(page), '0');
  });

  it('takes the token out of the address, and says why it refuses one', async () => {
    const page = await open(`${server.url}/inbox#token=${tokenFor('late', 'user', { exp: 1 })}`);
    await expectText(page.getByRole('alert'), /expired/);
    expect(page.url()).toBe(`${server.url}/inbox`);
  });
});
