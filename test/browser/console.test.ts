import type { Page } from 'playwright-core';
import { button, expectText, loseAnswers, MARKUP, useBrowser, useDemo } from './browser';
import { points, row, search, submit, table } from './console-screens';

const open = useBrowser();
const demo = useDemo();

async function openView(name: string) {
  const page = await open(demo.link('console'));
  await page.getByRole('navigation').getByRole('link', { name }).click();
  return page;
}

async function lookUp(term: string) {
  const page = await openView('Users');
  await search(page, term);
  return page;
}

async function preview(page: Page, text: string) {
  await page
    .getByLabel('Grant file')
    .setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  await button(page, 'Preview').click();
}

async function walletOf(id: string) {
  const { user } = await demo.admin.ask(
    'query ($id: ID!) { user(id: $id) { wallet { balance claimableAmount } } }',
    { id },
  );
  return user?.wallet;
}

async function deliveriesThatAre(status: string) {
  const { webhookEndpoints } = await demo.admin.ask(
    `{ webhookEndpoints { nodes { deliveries(status: ${status}) { nodes { id } } } } }`,
  );
  return webhookEndpoints.nodes[0].deliveries.nodes;
}

describe('the console', () => {
  it("shows the outstanding balance, and each day's totals from the keyboard", async () => {
    const { users } = await demo.admin.ask('{ users { nodes { wallet { balance } } } }');
    const owed = users.nodes.reduce((sum, user) => sum + user.wallet.balance, 0);
    const page = await openView('Overview');
    await expectText(
      page.locator('.tiles'),
      new RegExp(`^Outstanding balance ${owed.toLocaleString('en')} `),
    );

    const day = new Date(Date.now() - 9 * 86_400_000).toISOString().slice(0, 10);
    const { rewardStats } = await demo.admin.ask(
      'query ($day: Day!) { rewardStats(from: $day, to: $day) { total { granted { amount } claimed { amount } } } }',
      { day },
    );
    const { granted, claimed } = rewardStats[0].total;
    await page.getByRole('slider').focus();
    for (let presses = 0; presses < 9; presses++) await page.keyboard.press('ArrowLeft');
    const legend = (await page.locator('.legend b').allInnerTexts()).map((text) => text.replace(',', ''));
    expect(legend).toEqual([granted.amount, claimed.amount]);
  });

  it('looks a user up by email, and shows where their points went and who did what', async () => {
    const page = await lookUp('AMARA@example.com');
    await expectText(points(page), (await walletOf('amara')).balance.toLocaleString('en'));
    await expectText(row(page, 'Ledger', 'survey'), /Adjustment .* admin:kim \+75/);
    await expectText(row(page, 'Ledger', 'birthday'), /to bruno .* service:backend .300/);
    await button(page, 'Cancelled').click();
    await expectText(
      table(page, 'Rewards'),
      /^Survey \S+ 750 points Cancelled Meant to be 75 points\. .* service:backend .* admin:kim$/,
    );

    await expectText((await lookUp('nobody')).locator('.empty'), /^Nothing found/);
  });

  it('grants and cancels, with markup as text', async () => {
    await demo.admin.mutate('upsertUser', { id: 'marked', name: MARKUP }, '__typename');
    const page = await lookUp('marked');
    await expectText(
      page.getByRole('region', { name: 'Profile' }).getByRole('heading').locator('bdi'),
      MARKUP,
    );

    await button(page, 'Grant a reward').click();
    await submit(page, 'Grant', { Amount: '70', Title: MARKUP });
    await expectText(row(page, 'Rewards', MARKUP), /70 points Pending .* admin:operator/);
    expect(await walletOf('marked')).toEqual({ balance: 0, claimableAmount: 70 });

    await button(row(page, 'Rewards', MARKUP), 'Cancel').click();
    await submit(page, 'Cancel reward', { Reason: 'A slip' });
    await expectText(row(page, 'Rewards', MARKUP), /Cancelled A slip/);
    expect(await walletOf('marked')).toEqual({ balance: 0, claimableAmount: 0 });
  });

  it('adjusts once, through a refusal, lost answers and an edit of the form', async () => {
    await demo.admin.mutate('upsertUser', { id: 'adjusted' }, '__typename');
    const page = await lookUp('adjusted');
    await button(page, 'Adjust balance').click();
    await submit(page, 'Adjust', { Amount: '-5', Reason: 'Goodwill' });
    await expectText(page.getByRole('alert'), /balance/i);

    await loseAnswers(page, 'Adjust', 4);
    await submit(page, 'Adjust', { Amount: '30' });
    await expectText(page.getByRole('alert'), /It may have gone through/);
    await submit(page, 'Adjust', { Amount: '31' });
    await expectText(page.getByRole('alert'), /^Your earlier try went through/);

    await page.keyboard.press('Escape');
    await expectText(points(page), '30');
    await expectText(table(page, 'Ledger'), /^Goodwill \S+ Adjustment .* admin:operator \+30 30$/);
  });

  it('previews a grant file, and grants only when that is confirmed, and only once', async () => {
    const good = '\ufeffUser ID;Type;Amount;Title\r\nfiled-1;EVENT;1500;출석 보상\r\nfiled-2;EVENT;20;\r\n';
    const page = await openView('Import');

    await preview(page, `${good}filed-3;EVENT;lots;\r\n`);
    await expectText(table(page, 'Problems'), /lots.* 4 amount$/);
    expect(await button(page, /^Grant \d/).count()).toBe(0);

    await preview(page, good);
    await expectText(row(page, 'Preview', 'filed-1'), /출석 보상 EVENT 1,500 points At once Never New$/);
    expect(await walletOf('filed-1')).toBeUndefined();
    await button(page, 'Grant 2 rewards').click();
    await page.getByRole('heading', { name: 'Granted 1,520 points' }).waitFor();

    await preview(page, good);
    await page.getByRole('heading', { name: 'There is nothing new to grant' }).waitFor();
    expect(await walletOf('filed-1')).toEqual({ balance: 0, claimableAmount: 1500 });

    await preview(page, 'name,age\nAda,36\n');
    await expectText(page.getByRole('alert'), /user_id/);
  });

  it('starts a campaign and follows it to its end', async () => {
    const { totalCount } = (await demo.admin.ask('{ users { totalCount } }')).users;
    const page = await openView('Campaigns');
    await button(page, 'New campaign').click();
    await page.getByRole('checkbox', { name: `Grant this to every active user (${totalCount})` }).check();
    await submit(page, 'Start', { Reference: 'spring', Amount: '5' });
    await expectText(
      row(page, 'Campaigns', 'spring'),
      new RegExp(`Succeeded ${totalCount} of ${totalCount}`),
    );
  });

  it('replays one failed delivery, then all', async () => {
    const failed = await deliveriesThatAre('FAILED');
    expect(failed).toHaveLength(4);
    const page = await openView('Webhooks');
    const events = table(page, 'Failed deliveries').getByText(/^points\./);
    await expectText(events, 'points.adjusted points.transferred points.transferred points.refunded');
    await button(row(page, 'Failed deliveries', 'points.refunded'), 'Replay').click();
    await expectText(events, 'points.adjusted points.transferred points.transferred');
    await button(page, 'Replay all').click();
    await expectText(page.locator('.empty'), 'No failed deliveries');

    // An adjustment made by another test may be in the queue as well.
    expect(await deliveriesThatAre('PENDING')).toEqual(expect.arrayContaining(failed));
  });

  it('adds, edits and deletes a product', async () => {
    const page = await openView('Shop');
    const mug = row(page, 'Products', 'Mug');
    await button(page, 'Add product').click();
    await submit(page, 'Add', { Name: 'Mug', Price: '300' });
    await expectText(mug, /^Mug 300 points Unlimited/);
    await button(mug, 'Edit').click();
    await submit(page, 'Save', { Price: '350', Stock: '0' });
    await expectText(mug, /^Mug 350 points Sold out/);
    await button(mug, 'Delete').click();
    await submit(page, 'Delete product');
    await expectText(mug, '');
  });

  it("turns away an end user's token", async () => {
    const page = await open(demo.link('inbox').replace('/inbox', '/console'));
    await expectText(page.getByRole('alert'), 'The console needs the admin or the support role.');
  });
});
