import { Receiver } from '../e2e/events/receiver';
import { button, expectText, MARKUP, useBrowser } from './browser';
import { row, submit, table, useDesk } from './console-screens';

const open = useBrowser();
const desk = useDesk();

const receiver = new Receiver();
afterAll(() => receiver.close());

it('adds, disables, enables, edits and deletes a webhook endpoint', async () => {
  await receiver.start(desk);
  await receiver.act('deleteWebhookEndpoint');
  const user = await desk.customer();
  const page = await open(desk.link(desk.admin));
  const card = page.locator('.card');
  const secret = page.getByLabel('Signing secret', { exact: true });
  await page.getByRole('link', { name: 'Webhooks' }).click();

  await button(page, 'Add endpoint').click();
  await submit(page, 'Add', { URL: `http://name:word@127.0.0.1:${receiver.port}/` });
  await expectText(page.getByRole('alert'), /must not hold a user name/);
  await page.getByLabel('Send every type').uncheck();
  await submit(page, 'Add', { URL: `http://127.0.0.1:${receiver.port}/hook` });
  await expectText(page.getByRole('alert'), 'Choose at least one type of event.');
  await page.getByLabel('points.spent').check();
  await button(page, 'Add').dblclick();
  const first = await secret.inputValue();
  await page.keyboard.press('Enter');
  await page.keyboard.press('Escape');
  await expectText(
    card,
    /^http:\S+\/hook Enabled points.spent Edit New secret Disable Delete No failed deliveries$/,
  );

  await button(page, 'Disable').click();
  await submit(page, 'Disable endpoint');
  await expectText(card, /Disabled .*An admin disabled it/);
  await desk.spend(user.id, 10, 'While disabled');
  await button(page, 'Enable').click();
  await submit(page, 'Enable endpoint');
  await receiver.events(1);
  expect(receiver.verify(receiver.accepted[0], first)).toMatchObject({ type: 'points.spent' });

  await button(page, 'New secret').click();
  await submit(page, 'Replace', { 'Hours of overlap': '0' });
  const second = await secret.inputValue();
  await page.keyboard.press('Escape');
  await desk.spend(user.id, 10, 'With the new secret');
  await receiver.events(2);
  expect(receiver.verify(receiver.accepted.at(-1)!, second)).toMatchObject({ type: 'points.spent' });
  expect(() => receiver.verify(receiver.accepted.at(-1)!, first)).toThrow();

  await button(page, 'Edit').click();
  await page.getByLabel('Send every type').check();
  await submit(page, 'Save');
  await expectText(card, /Enabled Every type of event/);
  await button(page, 'Delete').click();
  await submit(page, 'Delete endpoint');
  await expectText(card, /^No endpoints/);
});

it('adds and renames a category, and deletes it once it is empty', async () => {
  const page = await open(desk.link(desk.admin));
  await page.getByRole('link', { name: 'Shop' }).click();
  const categories = table(page, 'Categories');
  await button(page, 'Add category').click();
  await submit(page, 'Add', { Name: MARKUP });
  await button(row(page, 'Categories', MARKUP), 'Rename').click();
  await submit(page, 'Save', { Name: '음료' });

  await button(page, 'Add product').click();
  await page.getByRole('dialog').getByLabel('Category').selectOption('음료');
  await submit(page, 'Add', { Name: 'Tea', Price: '30' });
  await expectText(categories, /^음료 1 /);
  await button(categories, 'Delete').click();
  await submit(page, 'Delete category');
  await expectText(page.getByRole('alert'), "Move or delete this category's products first.");
  await page.keyboard.press('Escape');

  await button(table(page, 'Products'), 'Delete').click();
  await submit(page, 'Delete product');
  await button(categories, 'Delete').click();
  await submit(page, 'Delete category');
  await page.getByText('No categories yet').waitFor();
});
