import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expectAccessible } from './accessibility';
import { button, DESKTOP, PHONE, useBrowser, useDemo } from './browser';
import { search, submit, table, useDesk } from './console-screens';

const open = useBrowser();
const demo = useDemo();
const desk = useDesk();

let orderId: string;

beforeAll(async () => {
  const details = { name: '김민준', email: 'minjun.kim@example.co.kr', phone: '010-1234-5678' };
  const user = await desk.customer(details, 'a3f1c2d4-77b0-4c1e-9a55-0d2e6b8f4c11');
  await desk.customer({ name: '김민서', email: `${'long'.repeat(12)}@example.com` });
  await desk.service.grant(user.id, [
    { title: '12월 출석 체크 이벤트 개근 보상', reference: 'attendance:12' },
  ]);
  const entryId = await desk.spend(user.id, 120, '모바일 상품권 결제 (강남역점)');
  await desk.write('refundSpend', { entryId, amount: 20, description: '일부 품목 반품' }, 'entry');
  orderId = await desk.order(user, '아이스 아메리카노 교환권', 150, 2);
  await desk.spend(user.id, 5, '아주 긴 설명입니다. '.repeat(20));
  const credit = { userId: user.id, amount: 250, reason: '배송 지연 보상', pointsExpiry: { afterDays: 30 } };
  await desk.write('adjustBalance', credit, 'entry', desk.admin);
  await desk.write('holdPoints', { userId: user.id, amount: 80, description: '주문 결제 대기' }, 'hold');
});

describe.each(Object.entries({ phone: PHONE, desktop: DESKTOP }))(
  'the console on a %s',
  (device, viewport) => {
    /** It fits, passes axe-core and names no flag. With SCREENSHOTS set to a folder, it is also saved there. */
    async function check(page: Page, name: string) {
      await page.waitForLoadState('networkidle');
      await page.locator('.loading').first().waitFor({ state: 'detached' });
      if (process.env.SCREENSHOTS) {
        const path = join(process.env.SCREENSHOTS, `console-${name}-${device}.png`);
        const fullPage = (await page.getByRole('dialog').count()) === 0;
        await page.screenshot({ path, fullPage, animations: 'disabled' });
      }
      const width = await page.evaluate('document.documentElement.scrollWidth');
      expect({ name, width }).toEqual({ name, width: viewport.width });
      expect(await page.locator('body').textContent()).not.toMatch(/--[a-z]/);
      await expectAccessible(page);
    }

    async function checkDialog(page: Page, label: string, prepare?: () => Promise<unknown>) {
      await button(page, label).first().click();
      await prepare?.();
      await check(page, label.toLowerCase().replaceAll(' ', '-'));
      await page.keyboard.press('Escape');
    }

    it('shows every view to an admin', async () => {
      const page = await open(demo.link('console'), viewport);
      async function go(view: string) {
        await page.getByRole('navigation').getByRole('link', { name: view }).click();
        await page.getByRole('heading', { name: view, exact: true }).waitFor();
        await page.getByRole('table').first().waitFor();
        await check(page, view.toLowerCase());
      }
      await go('Overview');
      await go('Campaigns');
      await checkDialog(page, 'New campaign');
      await go('Webhooks');
      await checkDialog(page, 'Edit');
      await checkDialog(page, 'Enable');
      await checkDialog(page, 'New secret', async () => {
        await submit(page, 'Replace');
        await page.getByLabel('Signing secret', { exact: true }).waitFor();
      });
      await go('Shop');
      await checkDialog(page, 'Add product');
      await checkDialog(page, 'Add category');
      await go('Users');
      await page.getByRole('link', { name: 'Amara Okafor' }).click();
      await table(page, 'Ledger').waitFor();
      await check(page, 'user');
      await checkDialog(page, 'Reverse');

      await page.getByRole('navigation').getByRole('link', { name: 'Import' }).click();
      const buffer = Buffer.from(
        `user_id,type,amount,title\n${'x'.repeat(60)},EVENT,100,Spring\nhana,EVENT,1.500,\n`,
      );
      await page.getByLabel('Grant file').setInputFiles({ name: 'spring.csv', mimeType: 'text/csv', buffer });
      await button(page, 'Preview').click();
      await table(page, 'Preview').waitFor();
      await check(page, 'import');
    });

    it('shows Korean data to the support role, in a dark Korean browser', async () => {
      const settings = { locale: 'ko-KR', timezoneId: 'Asia/Seoul', colorScheme: 'dark' } as const;
      const page = await open(desk.link(desk.support()), viewport, settings);
      await search(page, '없는 사람');
      await page.getByText('Nothing found').waitFor();
      await check(page, 'nothing');
      await search(page, '김민');
      await table(page, 'Users').waitFor();
      await check(page, 'search');
      await search(page, orderId);
      await table(page, 'Ledger').waitFor();
      await check(page, 'order');
      expect(await page.locator('[data-title=Made]').first().innerText()).not.toMatch(/\p{Script=Hangul}/u);
      for (const label of ['Refund', 'Cancel order', 'Release', 'Adjust balance', 'Grant a reward'])
        await checkDialog(page, label);
    });
  },
);
