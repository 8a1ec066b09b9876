import type { Page } from 'playwright-core';
import { createDatabase, type TestDatabase } from '../support/databases';
import { ServerProcess } from '../support/processes';
import { Callers, type Client } from '../support/client';
import { button } from './browser';

export const table = (page: Page, name: string) =>
  page.getByRole('table', { name, exact: true }).locator('tbody');
export const row = (page: Page, name: string, hasText: string) =>
  table(page, name).getByRole('row').filter({ hasText });
export const points = (page: Page) => page.getByRole('status', { name: 'Points' });
export const toast = (page: Page) => page.locator('.toast');

export async function search(page: Page, term: string) {
  await page.getByRole('searchbox').fill(term);
  await page.keyboard.press('Enter');
}

export async function submit(page: Page, name: string, fields: Record<string, string> = {}) {
  const dialog = page.getByRole('dialog');
  for (const [label, value] of Object.entries(fields))
    await dialog.getByLabel(label, { exact: true }).fill(value);
  await button(dialog, name).click();
}

/** A server with no data, on which the support role may give 500 points a day. */
class Desk extends Callers {
  url!: string;
  private keys = 0;

  link({ token }: Client) {
    return `${this.url}/console#token=${token}`;
  }

  /** A new user with a claimed reward of 1,000 points. */
  async customer(details: object = {}, id?: string) {
    const user = this.user(id);
    await this.service.mutate('upsertUser', { id: user.id, ...details }, '__typename');
    const [rewardId] = await this.service.grant(user.id, [{ amount: 1000, title: '가입 축하 선물' }]);
    await user.claimAll();
    return Object.assign(user, { rewardId });
  }

  /** Sends a mutation with a new idempotency key, and returns the id of one field of its payload. */
  async write(name: string, input: object, field: string, caller = this.service): Promise<string> {
    const keyed = { ...input, idempotencyKey: `key-${++this.keys}` };
    return (await caller.mutate(name, keyed, `${field} { id }`))[field].id;
  }

  spend(userId: string, amount: number, description: string) {
    return this.write('spendPoints', { userId, amount, description }, 'entry');
  }

  async order(user: Client, name: string, price: number, quantity = 1) {
    const { product } = await this.admin.mutate('createProduct', { name, price }, 'product { id }');
    return this.write('placeOrder', { items: [{ productId: product.id, quantity }] }, 'order', user);
  }
}

/** A `Desk` for the enclosing file. */
export function useDesk() {
  const desk = new Desk();
  let database: TestDatabase;
  let server: ServerProcess;
  beforeAll(async () => {
    database = await createDatabase('embedded');
    server = await ServerProcess.start({
      ...database.env,
      SUPPORT_DAILY_LIMIT: 'POINTS=500',
      WEBHOOK_ALLOW_PRIVATE: 'true',
    });
    desk.url = server.url;
  });
  afterAll(async () => {
    await server.stop();
    await database.drop();
  });
  return desk;
}
