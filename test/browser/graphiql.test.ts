import type { Page } from 'playwright-core';
import { until } from '../support/until';
import { button, expectText, useBrowser, useDemo } from './browser';

const open = useBrowser();
const demo = useDemo();

const answer = (page: Page) => page.getByRole('region', { name: 'Result Window' });

async function run(tab: string) {
  const page = await open(demo.link('graphiql'), { width: 1400, height: 1400 });
  await button(page, tab).click();
  await expectText(
    page.getByRole('region', { name: 'Operation Editor' }),
    new RegExp(`(query|mutation|subscription) ${tab}`),
  );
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
