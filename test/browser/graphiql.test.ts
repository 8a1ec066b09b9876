import type { Page } from 'playwright-core';
import { until } from '../support/until';
import { button, expectText, useBrowser, useDemo } from './browser';

const open = useBrowser();
const demo = useDemo();

const editor = (page: Page) => page.getByRole('region', { name: 'Operation Editor' });
const answer = (page: Page) => page.getByRole('region', { name: 'Result Window' });

async function run(tab: string) {
  const page = await open(demo.link('graphiql'), { width: 1400, height: 1400 });
  await button(page, tab).click();
  await expectText(editor(page), new RegExp(`(query|mutation|subscription) ${tab}`));
  await button(page, 'Run operation').click();
  return page;
}

describe("GraphiQL, from the demo's link", () => {
  it('reads the inbox', async () => {
    await expectText(answer(await run('Inbox')), /"id": "demo"/);
  });

  it('claims with a partial result', async () => {
    await expectText(answer(await run('Claim')), /"status": "PARTIAL".*"totalAmount": 850/);
  });

  it('grants with the service token', async () => {
    await expectText(answer(await run('Grant')), /"outcome": "GRANTED"/);
  });

  it('opens the chosen tab on a slow network too', async () => {
    const page = await open(demo.link('graphiql'));
    const html = await (await fetch(page.url())).text();
    let release = () => {};
    const released = new Promise<void>((resolve) => (release = resolve));
    // The editor's scripts are the ones that the page does not name.
    await page.route(
      ({ pathname }) => pathname.endsWith('.js') && !html.includes(pathname),
      (route) => released.then(() => route.continue()),
    );
    await page.reload({ waitUntil: 'domcontentloaded' });
    await page.locator('.graphiql-session-header').waitFor({ state: 'attached' });

    const offeredEarly = await button(page, 'Claim').isVisible();
    if (!offeredEarly) release();
    await button(page, 'Claim').click();
    release();
    await expectText(editor(page), /mutation Claim/);
  });

  it('follows the live inbox', async () => {
    const page = await run('Live');
    // Nothing shows when the subscription has started, so this grants until one is seen.
    await until(async () => {
      await demo.admin.grant('demo', [1]);
      return (await answer(page).allInnerTexts()).join().includes('inboxChanged');
    });
    await expectText(answer(page), /"type": "rewards\.granted"/);
  });
});
