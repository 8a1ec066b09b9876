import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createDatabase, type TestDatabase } from '../support/databases';
import { ServerProcess } from '../support/processes';
import { button, expectText, PHONE, useBrowser } from './browser';

const open = useBrowser();
let database: TestDatabase;
let server: ServerProcess;
let sites: Server[];
let [named, stranger] = ['', ''];

beforeAll(async () => {
  sites = [0, 1].map(() =>
    createServer((_request, response) =>
      response.setHeader('content-type', 'text/html').end('<iframe width="350" height="700"></iframe>'),
    ).listen(0, '127.0.0.1'),
  );
  await Promise.all(sites.map((site) => once(site, 'listening')));
  [named, stranger] = sites.map((site) => `http://127.0.0.1:${(site.address() as AddressInfo).port}`);
  database = await createDatabase('embedded');
  server = await ServerProcess.start({ ...database.env, INBOX_FRAME_ORIGINS: named });
});
afterAll(async () => {
  for (const site of sites) site.close();
  await server.stop();
  await database.drop();
});

async function openSite(site: string) {
  const page = await open(site, PHONE, { otherOrigins: [server.url] });
  const show = (path: string) =>
    page.locator('iframe').evaluate((frame, src) => frame.setAttribute('src', src), server.url + path);
  return { page, show, frame: page.frameLocator('iframe').locator('body') };
}

describe('in a frame', () => {
  it('the inbox works on a named origin, and takes a new token from its address', async () => {
    const [user, next] = [server.user(), server.user()];
    await server.service.grant(user.id, [25]);
    await server.service.grant(next.id, [{ title: 'For the next user' }]);
    const { show, frame } = await openSite(named);

    await show(`/inbox#token=${user.token}`);
    await button(frame, 'Claim all').click();
    await expectText(frame.getByRole('status', { name: 'Points' }), '25');
    expect(await button(frame, 'Sign out').count()).toBe(0);

    await show(`/inbox#token=${next.token}`);
    await frame.getByText('For the next user').waitFor();
  });

  it('the inbox works where the browser refuses it storage', async () => {
    const { page, show, frame } = await openSite(named);
    await page.addInitScript(`Object.defineProperty(window, 'sessionStorage', {
      get() { throw new DOMException('Access is denied for this document.', 'SecurityError'); }
    })`);
    await show(`/inbox#token=${server.user().token}`);
    await expectText(frame.getByRole('status', { name: 'Points' }), '0');
  });

  it.each([
    ['the inbox on another origin', () => stranger, '/inbox'],
    ['the console', () => named, '/console'],
    ['GraphiQL', () => named, '/graphiql'],
  ])('the browser refuses %s', async (_what, site, path) => {
    const { page, show } = await openSite(site());
    // The refusal is logged as a breach of the security policy, which would fail the test.
    page.removeAllListeners('console');
    const [failed] = await Promise.all([page.waitForEvent('requestfailed'), show(path)]);
    expect(failed.failure()?.errorText).toBe('net::ERR_BLOCKED_BY_RESPONSE');
  });
});
