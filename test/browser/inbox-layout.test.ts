import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expectAccessible } from './accessibility';
import { DESKTOP, PHONE, useBrowser, useDemo } from './browser';

const open = useBrowser();

describe.each([
  ['phone', 'en-GB', 'dark', PHONE],
  ['phone', 'ko-KR', 'light', PHONE],
  ['desktop', 'en-GB', 'light', DESKTOP],
  ['desktop', 'ko-KR', 'dark', DESKTOP],
] as const)('on a %s, in %s, with a %s theme', (device, locale, colorScheme, viewport) => {
  const demo = useDemo();

  /** With SCREENSHOTS set to a folder, it also saves the screen there. */
  async function check(page: Page, name: string) {
    await page.locator('.loading').first().waitFor({ state: 'detached' });
    if (process.env.SCREENSHOTS) {
      const path = join(process.env.SCREENSHOTS, `${name}-${device}-${locale}.png`);
      await page.screenshot({ path, fullPage: true, animations: 'disabled' });
    }
    const width = await page.evaluate('document.documentElement.scrollWidth');
    expect({ name, width }).toEqual({ name, width: viewport.width });
    await expectAccessible(page);
  }

  it('the inbox fits the screen, and is accessible', async () => {
    await demo.admin.mutate(
      'grantRewards',
      {
        autoClaim: true,
        rewards: [
          {
            userId: 'demo',
            type: 'EVENT',
            title: 'Birthday gift',
            amount: 300,
            pointsExpiry: { afterDays: 2 },
          },
        ],
      },
      'status',
    );
    await demo.admin.mutate(
      'holdPoints',
      { userId: 'demo', amount: 120, description: 'Order 1042', idempotencyKey: 'layout' },
      '__typename',
    );
    const page = await open(demo.link('inbox'), viewport, { locale, colorScheme });
    await page.getByText('Order 1042').waitFor();

    await page.getByRole('button', { name: /^(Select all|전체 선택)$/ }).click();
    await page.getByRole('checkbox', { name: 'A friend joined' }).uncheck();
    await check(page, 'selection');
    await page.getByRole('button', { name: /^(Claim selected|선택 받기)/ }).click();
    await page
      .getByRole('region', { name: /^(History|이용 내역)$/ })
      .getByText('+350')
      .waitFor();
    await check(page, 'inbox');

    await page.getByRole('button', { name: /^(Sign out|로그아웃)$/ }).click();
    await page.locator('.sign-in').waitFor();
    await check(page, 'sign-in');
  });
});
