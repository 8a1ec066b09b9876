import {
  type Browser,
  type BrowserContext,
  type BrowserContextOptions,
  chromium,
  type Locator,
  type Page,
} from 'playwright-core';
import { findProgram } from '../../scripts/mariadb';
import { Client } from '../support/client';
import { CommandProcess } from '../support/processes';
import { until } from '../support/until';

export const DESKTOP = { width: 1180, height: 760 };
export const PHONE = { width: 375, height: 740 };

/** Shows as a picture, and runs a script, wherever it is not treated as text. */
export const MARKUP = '<img src=x onerror=alert(1)>';

interface TabOptions extends BrowserContextOptions {
  /** Origins besides the link's that the tab may ask for. */
  otherOrigins?: string[];
}

/**
 * Chromium for the enclosing file. It returns a function that opens a tab with storage of its own. A test fails if a
 * page throws, breaks its security policy, asks for another origin or puts a token in a URL.
 */
export function useBrowser() {
  let browser: Browser;
  const contexts: BrowserContext[] = [];
  const faults: string[] = [];

  beforeAll(async () => {
    const executablePath = process.env.CHROMIUM ?? findProgram('chromium');
    if (!executablePath) throw new Error('Install chromium, or set CHROMIUM to its path.');
    const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
    browser = await chromium.launch({ executablePath, args });
  });
  afterEach(async () => {
    await Promise.all(contexts.splice(0).map((context) => context.close()));
    if (faults.length > 0) throw new Error(faults.splice(0).join('\n'));
  });
  afterAll(() => browser.close());

  return async function open(link: string, viewport = DESKTOP, options: TabOptions = {}) {
    const { otherOrigins = [], ...settings } = options;
    const context = await browser.newContext({ viewport, locale: 'en-GB', timezoneId: 'UTC', ...settings });
    contexts.push(context);
    const page = await context.newPage();
    page.on('pageerror', (error) => faults.push(String(error.stack)));
    page.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
    page.on('request', (request) => {
      const { protocol, origin, search } = new URL(request.url());
      const outside =
        protocol.startsWith('http') && ![new URL(link).origin, ...otherOrigins].includes(origin);
      // Signing out sends the provider its ID token in a URL, as the standard says. Keycloak's client_data is no token.
      if (outside || /(?<!(id_token_hint|client_data)=[\w.-]*)eyJ/.test(search))
        faults.push(`It asked for ${request.url()}`);
    });
    await page.goto(link);
    return page;
  };
}

/** `claimbox demo` for the enclosing file, with the links that it printed. */
export function useDemo() {
  let command: CommandProcess;
  beforeAll(async () => {
    command = new CommandProcess(['demo'], { PORT: '0' });
    await command.waitForOutput(/curl /);
  });
  afterAll(() => command.stop('SIGINT'));

  const link = (page: string) => new RegExp(`http\\S+/${page}#\\S+`).exec(command.stdout)![0];
  return {
    link,
    get admin() {
      const { origin, hash } = new URL(link('console'));
      return new Client(origin, hash.replace('#token=', ''));
    },
  };
}

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true });

/** Waits until the element's text, with white space collapsed, equals a string or matches a pattern. */
export async function expectText(element: Locator, wanted: string | RegExp) {
  let text = '';
  await until(async () => {
    // Reading throws while the page or frame is loading another document.
    const texts = await element.allInnerTexts().catch(() => undefined);
    if (!texts) return false;
    text = texts.join(' ').replace(/\s+/g, ' ').trim();
    return typeof wanted === 'string' ? text === wanted : wanted.test(text);
  }).catch(() => undefined);
  expect(text).toEqual(typeof wanted === 'string' ? wanted : expect.stringMatching(wanted));
}

/** Lets the server apply the next `count` requests for an operation, and loses their answers. */
export async function loseAnswers(page: Page, operationName: string, count: number) {
  const sent: object[] = [];
  await page.route('**/graphql', async (route) => {
    const body = route.request().postDataJSON();
    if (body.operationName !== operationName) return route.continue();
    if (sent.push(body.variables) > count) return route.continue();
    await route.fetch();
    return route.abort('connectionreset');
  });
  return sent;
}
