import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import type { Client } from '../support/client';
import { button, expectText, loseAnswers, MARKUP, useBrowser } from './browser';
import { points, row, search, submit, table, toast, useDesk } from './console-screens';

const open = useBrowser();
const desk = useDesk();

const profile = (page: Page) => page.getByRole('region', { name: 'Profile' });

async function find(term: string, operator: Client = desk.support()) {
  const page = await open(desk.link(operator));
  await page.getByRole('navigation').getByRole('link', { name: 'Users' }).click();
  await search(page, term);
  return page;
}

describe('the search box', () => {
  it('lists those who match the start of a name, a page at a time, and opens one', async () => {
    for (let n = 10; n < 32; n++)
      await desk.service.mutate('upsertUser', { id: `kim-${n}`, name: `김민준 ${n}` }, '__typename');
    const page = await find('김민');
    await expectText(table(page, 'Users').getByRole('link').last(), '김민준 29');
    await button(page, 'Show more').click();
    await page.getByRole('link', { name: '김민준 31' }).click();
    await expectText(profile(page), /^김민준 31 Active Id kim-31 /);
  });

  it('opens an account by itself only for a whole id or email', async () => {
    await desk.customer({ email: 'Whole@example.com' }, 'whole-123');
    const page = await find('whole-12');
    await expectText(table(page, 'Users'), /^whole-123 /);
    for (const term of ['whole-123', 'WHOLE@example.com']) {
      await search(page, '%');
      await expectText(page.locator('.empty'), /^Nothing found/);
      await search(page, ` ${term} `);
      await expectText(points(page), '1,000');
    }
    await search(page, '김'.repeat(200));
    await expectText(page.locator('.empty'), /^Nothing found/);

    await page.goto(`${desk.url}/console#view=users&user=whole@example.com`);
    await expectText(points(page), '1,000');
  });

  it("finds a deleted user's ledger by their whole id, and shows none of their details", async () => {
    await desk.customer({ name: 'Erased Person' }, 'erased');
    await desk.admin.mutate('deleteUser', { id: 'erased' }, '__typename');
    const page = await find('erased');
    await expectText(profile(page), /^erased Deleted Id erased Points 1,000 /);

    await desk.customer({}, 'erased-not');
    await page.reload();
    await expectText(table(page, 'Users'), /^erased-not /);
    await page.getByRole('link', { name: 'erased', exact: true }).click();
    await expectText(profile(page), /^erased Deleted /);
  });

  it('finds an order, a reward, a hold or an entry by its id, above its user', async () => {
    const user = await desk.customer();
    const ids = {
      Order: await desk.order(user, MARKUP, 40),
      Reward: user.rewardId,
      Hold: await desk.write('holdPoints', { userId: user.id, amount: 5 }, 'hold'),
      'Ledger entry': await desk.spend(user.id, 10, 'Stickers'),
    };
    const page = await find(user.id);
    for (const id of Object.values(ids)) await page.getByText(id).waitFor();
    for (const [label, id] of Object.entries(ids)) {
      await search(page, id.toUpperCase());
      await expectText(table(page, label).locator('.id'), id);
      await expectText(points(page), '950');
    }
    await button(table(page, 'Ledger entry'), 'Refund').click();
    await submit(page, 'Refund');
    await expectText(table(page, 'Ledger entry'), /Refunded in full/);
  });
});

describe('a refund', () => {
  it('is paid once through a double press and lost answers, and only up to the spend', async () => {
    const user = await desk.customer();
    const entryId = await desk.spend(user.id, 120, 'Extra life');
    const page = await find(user.id, desk.support('mina'));
    const spend = row(page, 'Ledger', entryId);

    const sent = await loseAnswers(page, 'Refund', 2);
    await button(spend, 'Refund').click();
    await page.getByLabel('Amount').fill('50');
    await button(page.getByRole('dialog'), 'Refund').dblclick();
    await expectText(spend, /50 refunded/);
    expect([sent.length, await user.balance()]).toEqual([3, 930]);

    await button(spend, 'Refund').click();
    await submit(page, 'Refund', { Reason: 'The rest' });
    await expectText(spend, /Refunded in full .* 880$/);
    await expectText(row(page, 'Ledger', 'The rest'), /Refund of a spend .* support:mina \+70 1,000$/);
  });

  it('is not confirmed by the end of the double click, or of the key press, that opened its form', async () => {
    const user = await desk.customer();
    await desk.spend(user.id, 120, 'Extra life');
    const page = await find(user.id);
    const sent = await loseAnswers(page, 'Refund', 0);
    await button(page, 'Refund').focus();
    await page.keyboard.down('Enter');
    await page.getByRole('dialog').waitFor();
    await page.keyboard.down('Enter');
    await page.keyboard.up('Enter');
    await button(page.getByRole('dialog'), 'Refund').hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });

    await submit(page, 'Refund', { Amount: '1' });
    await expectText(points(page), '881');
    expect(sent).toHaveLength(1);
  });

  it('is not paid again from rows that are out of date', async () => {
    const user = await desk.customer();
    await desk.spend(user.id, 120, 'Extra life');
    const pages = [await find(user.id), await find(user.id), await find(user.id)];
    for (const page of pages) await button(page, 'Refund').click();
    for (const page of pages.slice(0, 2)) {
      await submit(page, 'Refund', { Amount: '50' });
      await expectText(points(page), '930');
    }
    await submit(pages[2], 'Refund', { Amount: '40' });
    await expectText(pages[2].getByRole('alert'), /^This spend has had a refund since/);
    expect(await user.balance()).toBe(930);
  });
});

it.each(['Orders', 'Ledger'])(
  'cancels an order from its row in %s, though an answer is lost',
  async (name) => {
    const user = await desk.customer();
    await desk.order(user, '아메리카노', 150, 2);
    const page = await find(user.id);
    await expectText(table(page, 'Orders'), /^2 × 아메리카노 \S+ 300 points Placed /);
    expect(await button(page, 'Refund').count()).toBe(0);

    await loseAnswers(page, 'CancelOrder', 1);
    await button(table(page, name), 'Cancel order').click();
    await submit(page, 'Cancel and refund', { Reason: '품절' });
    await expectText(toast(page), 'The order is cancelled and refunded.');
    await expectText(table(page, 'Orders'), /Cancelled 품절/);
    await expectText(points(page), '1,000');
    await expectText(button(page, 'Cancel order'), '');
  },
);

it('shows what is held and what expires, and releases a hold once though an answer is lost', async () => {
  const { id: userId } = await desk.customer();
  for (let day = 1; day <= 7; day++) {
    const credit = {
      userId,
      amount: 10 * day,
      reason: 'Bonus',
      pointsExpiry: { at: `2100-01-0${day}T00:00:00Z` },
    };
    await desk.write('adjustBalance', credit, 'entry', desk.admin);
  }
  await desk.write('holdPoints', { userId, amount: 4, description: 'Checkout' }, 'hold');
  const page = await find(userId);
  await expectText(profile(page), /Points 1,280 4 held, 1,276 available/);

  await loseAnswers(page, 'Release', 1);
  await button(row(page, 'Holds on points', 'Checkout'), 'Release').click();
  await button(page.getByRole('dialog'), 'Release').dblclick();
  await expectText(toast(page), 'Released 4 points.');
  await expectText(profile(page), /Points 1,280 0 unclaimed/);
  await button(page.getByRole('group', { name: 'Holds on points' }), 'All').click();
  await expectText(table(page, 'Holds on points'), /4 points Released .* service:backend$/);

  const lots = table(page, 'Expiring points');
  await expectText(lots, /^1 Jan 2100, 00:00 10 points .* 50 points$/);
  await button(page.locator('.card', { has: lots }), 'Show more').click();
  await expectText(
    lots.locator('.numeric'),
    [10, 20, 30, 40, 50, 60, 70].map((n) => `${n} points`).join(' '),
  );
});

it('reverses a reward once though an answer is lost, and says what it could not take', async () => {
  const user = await desk.customer();
  await desk.spend(user.id, 700, 'Spent already');
  const page = await find(user.id, desk.admin);
  const reward = table(page, 'Rewards');

  await loseAnswers(page, 'Reverse', 1);
  await button(reward, 'Reverse').click();
  await submit(page, 'Take back', { Amount: '100', Reason: '반품' });
  await expectText(reward, /Claimed 100 taken back/);
  await expectText(row(page, 'Ledger', '반품'), /Reversal of a reward .* -100 200$/);

  await button(reward, 'Reverse').click();
  await submit(page, 'Take back');
  await expectText(
    page.getByRole('dialog').getByRole('status'),
    /^Took back 200 points. The wallet is 700 points short/,
  );
  await page.keyboard.press('Escape');
  await expectText(reward, /300 taken back/);
  expect(await user.balance()).toBe(0);
});

it("downloads one user's ledger, and says so if it cannot", async () => {
  const [user, other] = [await desk.customer({}, '고객&1'), await desk.customer()];
  const entryId = await desk.spend(user.id, 120, '이모티콘');
  const page = await find(user.id);
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download CSV').click()]);
  const lines = readFileSync(await download.path(), 'utf8')
    .trimEnd()
    .split('\n');
  expect(lines).toEqual([
    expect.stringMatching(/^\ufeff/),
    expect.stringContaining(user.id),
    expect.stringMatching(new RegExp(`${entryId}.*이모티콘`)),
  ]);
  expect(lines.join()).not.toContain(other.id);

  await page.route('**/exports/**', (route) => route.abort());
  await button(page, 'Download CSV').click();
  await expectText(page.getByRole('alert'), 'The server could not be reached.');
});

describe('the support role', () => {
  it('is offered only what it may do', async () => {
    const user = await desk.customer();
    await desk.service.grant(user.id, [5]);
    const page = await find(user.id);
    await expectText(page.getByRole('navigation'), 'Users');
    await expectText(table(page, 'Rewards'), /Pending .* Claimed/);
    expect(await table(page, 'Rewards').getByRole('button').count()).toBe(0);

    await page.goto(`${desk.url}/console#view=webhooks`);
    await table(page, 'Users').waitFor();
  });

  it('sees what is left of its daily limit, and is stopped at it', async () => {
    const user = await desk.customer();
    const page = await find(user.id);
    await button(page, 'Adjust balance').click();
    await expectText(page.getByRole('dialog').getByLabel('Currency'), 'Points');
    await submit(page, 'Adjust', { Amount: '300', Reason: 'Goodwill' });
    await expectText(points(page), '1,300');

    await button(page, 'Grant a reward').click();
    await expectText(page.getByRole('dialog').getByRole('status'), /200 of 500 points today/);
    await submit(page, 'Grant', { Amount: '201' });
    await expectText(page.getByRole('alert'), /200/);
    await submit(page, 'Grant', { Amount: '200', 'Days that it lasts once claimed': '30' });
    await expectText(profile(page), /200 unclaimed/);
    await user.claimAll();
    await search(page, user.id);
    await expectText(table(page, 'Expiring points'), /200 points$/);
  });

  it('is warned of a grant that can never be claimed', async () => {
    const page = await find((await desk.customer()).id);
    await button(page, 'Grant a reward').click();
    await submit(page, 'Grant', { Amount: '5', 'Claim before': '2020-01-01T00:00' });
    await expectText(page.getByRole('dialog').getByRole('status'), /^Granted 5 points .* already expired/);
  });

  it("cannot change its operator's own account", async () => {
    const self = await desk.customer();
    const page = await find(await desk.spend(self.id, 10, 'Lunch'), desk.support(self.id));
    await expectText(table(page, 'Ledger'), /^Lunch/);
    await page.getByText('This is your own account').waitFor();
    expect(await page.locator('[aria-haspopup=dialog]').count()).toBe(0);
  });
});
