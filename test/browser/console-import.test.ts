import { expectAccessible } from './accessibility';
import { button, expectText, useBrowser } from './browser';
import { row, table, useDesk } from './console-screens';

const open = useBrowser();
const desk = useDesk();

async function choose(text: string) {
  const page = await open(desk.link(desk.admin));
  await page.getByRole('navigation').getByRole('link', { name: 'Import' }).click();
  await page
    .getByLabel('Grant file')
    .setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  return page;
}

describe("the console's import", () => {
  it("takes a column's name, and words its advice for the form", async () => {
    const page = await choose(
      '회원번호,유형,금액,만료일\n007,EVENT,"1,000P",2099-01-31\n008,EVENT,pass --sheet,\n',
    );
    await button(page, 'Preview').click();
    await expectText(page.getByRole('alert'), /If it has another name, set “Column names”\.$/);

    await page.getByText('Column names', { exact: true }).click();
    await page.getByLabel('user_id', { exact: true }).fill('회원번호');
    await button(page, 'Preview').click();
    await expectText(
      table(page, 'Problems'),
      /Set “Time zone”, such as Asia\/Seoul.*"pass --sheet" is not a number/,
    );

    await page.getByText('More options').click();
    await page.getByLabel('Time zone').fill('Asia/Seoul');
    await page.getByLabel('Skip rows with problems').check();
    await button(page, 'Preview').click();
    await expectText(row(page, 'Preview', '007'), /1,000 points/);
    expect((await page.locator('main').innerText()).match(/--\w+/g)).toEqual(['--sheet']);
    await expectAccessible(page);
  });

  it('pays balances into the wallets, with their dates', async () => {
    const page = await choose('user_id,type,amount,points_expire_at\nmoved,MIGRATION,70,2099-06-15T12:00Z\n');
    await page.getByLabel('Pay into the wallets at once').check();
    await button(page, 'Preview').click();
    await expectText(row(page, 'Preview', 'moved'), /Points lapse .*2099/);
    await button(page, 'Grant 1 reward').click();
    await page.getByText('1 reward paid at once.').waitFor();
    expect(await desk.user('moved').balance()).toBe(70);
  });
});
