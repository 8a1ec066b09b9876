import type { Page } from 'playwright-core';
import { MAX_UPLOAD_BYTES } from '../../src/domain/import-types';
import { LIMITS } from '../../src/http/limits/limits';
import { until } from '../support/until';
import { button, expectText, useBrowser, useDemo } from './browser';
import { useNginx } from './nginx';

const open = useBrowser();
const demo = useDemo();

describe('behind nginx, under /rewards/', () => {
  const proxy = useNginx(() => demo.admin.url, '/rewards');
  const link = (page: string) => demo.link(page).replace(demo.admin.url, proxy.url);

  /** Opens a page twice, the second time watching for any request that fails or leaves the prefix. */
  async function openWatched(name: string, viewport?: { width: number; height: number }) {
    const page = await open(link(name), viewport);
    const strays: string[] = [];
    page.context().on('response', (response) => {
      const url = response.url();
      if (url.startsWith('http') && (!url.startsWith(`${proxy.url}/`) || response.status() >= 400))
        strays.push(url);
    });
    await page.reload();
    return { page, strays };
  }

  it('runs the inbox, with its WebSocket', async () => {
    const { page, strays } = await openWatched('inbox');
    await page.getByText('Live', { exact: true }).waitFor();
    await demo.admin.grant('demo', [{ title: 'Through the proxy', amount: 41 }]);
    await page.getByRole('checkbox', { name: 'Through the proxy' }).check();
    await button(page, 'Claim selected (1)').click();

    await expectText(page.getByRole('region', { name: 'Claim result' }), /^41 points added/);
    expect(strays).toEqual([]);
  });

  it('runs the console, with its uploads', async () => {
    const { page, strays } = await openWatched('console');
    await page.getByRole('link', { name: 'Import' }).click();
    const buffer = Buffer.from('user_id,type,amount\nbehind-nginx,EVENT,100\n');
    await page.getByLabel('Grant file').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer });
    await button(page, 'Preview').click();

    await expectText(page.getByRole('table', { name: 'Preview' }), /behind-nginx/);
    expect(strays).toEqual([]);
  });

  it('runs GraphiQL, with its workers and its WebSocket', async () => {
    const { page, strays } = await openWatched('graphiql', { width: 1400, height: 1400 });
    const answer = page.getByRole('region', { name: 'Result Window' });
    await run(page, 'Inbox');
    await expectText(answer, /"id": "demo"/);

    await run(page, 'Live');
    await until(async () => {
      await demo.admin.grant('demo', [1]);
      return (await answer.allInnerTexts()).join().includes('inboxChanged');
    });
    await until(() => page.workers().some((worker) => worker.url().startsWith(`${proxy.url}/assets/`)));
    expect(strays).toEqual([]);
  });

  async function run(page: Page, tab: string) {
    await button(page, tab).click();
    await expectText(
      page.getByRole('region', { name: 'Operation Editor' }),
      new RegExp(`(query|subscription) ${tab}`),
    );
    await button(page, 'Run operation').click();
  }

  it('passes on compressed assets', async () => {
    const [, script] = /src="\.(.+?)"/.exec(await (await fetch(`${proxy.url}/inbox`)).text())!;
    const { headers } = await fetch(proxy.url + script, { headers: { 'accept-encoding': 'br' } });
    expect(headers.get('content-encoding')).toBe('br');
  });

  /** Sends `start`, padded to a length, and returns the answer's status and text. */
  async function post(path: string, start: string, bytes: number, token = demo.admin.token) {
    const response = await fetch(proxy.url + path, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: start.padEnd(bytes),
    });
    return `${response.status} ${await response.text()}`;
  }

  it('takes the largest body that /graphql does, and answers 413 to a larger one', async () => {
    const query = '{"query":"{ viewer { id } }"}';
    const endUser = new URL(link('inbox')).hash.replace('#token=', '');
    expect(await post('/graphql', query, LIMITS.serviceBodyBytes)).toMatch(/^200 {"data":{"viewer"/);
    expect(await post('/graphql', query, LIMITS.serviceBodyBytes + 1)).toMatch(/^413 /);
    expect(await post('/graphql', query, LIMITS.serviceBodyBytes, endUser)).toMatch(/^413 .*BAD_USER_INPUT/);
  });

  it('takes the largest file that /imports does, and answers 413 to a larger one', async () => {
    // Claimbox stores the whole file, and then sees at once that it is a broken workbook.
    const zip = 'PK\x03\x04';
    expect(await post('/imports?dryRun=true', zip, MAX_UPLOAD_BYTES)).toMatch(/^400 .*BAD_USER_INPUT/);
    expect(await post('/imports?dryRun=true', zip, MAX_UPLOAD_BYTES + 1)).toMatch(/^413 /);
  });
});

describe('behind nginx, under a longer prefix', () => {
  const proxy = useNginx(() => demo.admin.url, '/my/v1.2/points');

  it.each(['/', '/inbox/'])('leads from %s to the inbox, signed in', async (path) => {
    const page = await open(proxy.url + path + new URL(demo.link('inbox')).hash);
    await page.getByText('Live', { exact: true }).waitFor();
    expect(page.url()).toBe(`${proxy.url}/inbox`);
  });
});
