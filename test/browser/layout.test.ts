import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { button, DESKTOP, PHONE, useBrowser, useDemo } from './browser';

const open = useBrowser();

describe.each(Object.entries({ phone: PHONE, desktop: DESKTOP }))('on a %s', (device, viewport) => {
  const demo = useDemo();

  /** With SCREENSHOTS set to a folder, it also saves the screen there. */
  async function expectToFit(page: Page, name: string) {
    await page.waitForLoadState('networkidle');
    await page.locator('.loading').first().waitFor({ state: 'detached' });
    if (process.env.SCREENSHOTS) {
      const path = join(process.env.SCREENSHOTS, `${name}-${device}.png`);
      await page.screenshot({ path, fullPage: true, animations: 'disabled' });
    }
    const width = await page.evaluate('document.documentElement.scrollWidth');
    expect({ name, width }).toEqual({ name, width: viewport.width });
  }

  it('the inbox fits the screen', async () => {
    const page = await open(demo.link('inbox'), viewport);
    await button(page, 'Select all').click();
    await page.getByRole('checkbox', { name: 'A friend joined' }).uncheck();
    await expectToFit(page, 'selection');
    await button(page, /^Claim selected/).click();
    await page.getByRole('region', { name: 'History' }).getByText('+350').waitFor();
    await expectToFit(page, 'inbox');
  });

  it('every view of the console fits the screen', async () => {
    const page = await open(demo.link('console'), viewport);
    const go = (name: string) => page.getByRole('link', { name }).click();
    for (const view of ['Overview', 'Campaigns', 'Webhooks', 'Shop', 'Users']) {
      await go(view);
      await page.getByRole('heading', { name: view, exact: true }).waitFor();
      await page.getByRole('table').waitFor();
      await expectToFit(page, view.toLowerCase());
    }

    await go('Amara Okafor');
    await page.getByRole('table', { name: 'Ledger' }).waitFor();
    await expectToFit(page, 'user');
    await button(page, 'Grant a reward').click();
    await expectToFit(page, 'grant');
    await page.keyboard.press('Escape');

    await go('Import');
    const buffer = Buffer.from(
      `user_id,type,amount,title\n${'x'.repeat(60)},EVENT,100,Spring\nhana,EVENT,ten,\n`,
    );
    await page.getByLabel('Grant file').setInputFiles({ name: 'spring.csv', mimeType: 'text/csv', buffer });
    await button(page, 'Preview').click();
    await page.getByRole('table', { name: 'Preview' }).waitFor();
    await expectToFit(page, 'import');
  });
});
