import type { Page } from 'playwright-core';
import { tokenFor } from '../support/client';
import { useServer } from '../support/test-server';
import { button, DESKTOP, expectText, MARKUP, useBrowser } from './browser';

const open = useBrowser();
// It runs no workers, so no event says that points have lapsed or that a hold has timed out.
const server = useServer('embedded');

const inHours = (hours: number) => server.in(hours * 3_600_000);
const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
const lapsing = (amount: number, at: string) => ({ amount, pointsExpiry: { at } });

async function hold(userId: string, amount: number, more = {}) {
  const input = { userId, amount, idempotencyKey: `hold-${amount}`, ...more };
  return (await server.service.mutate('holdPoints', input, 'hold { id }')).hold;
}

const openInbox = ({ token }: { token?: string }, locale = 'en-GB', query = '') =>
  open(`${server.url}/inbox${query}#token=${token}`, DESKTOP, { locale });

afterEach(() => server.advance(Date.now() - server.now().getTime()));

describe('held and expiring points', () => {
  it('follows a hold from its placing to its capture', async () => {
    const user = server.user();
    await user.claim(await server.service.grant(user.id, [1500]));
    const page = await openInbox(user);
    await page.getByText('Live', { exact: true }).waitFor();

    const { id: holdId } = await hold(user.id, 400, { description: MARKUP });
    await expectText(region(page, 'Balance'), /^Points 1,500 400 on hold · 1,100 available/);
    await expectText(region(page, 'On hold'), /Held until .* 400 points$/);
    await expectText(region(page, 'On hold').locator('bdi'), MARKUP);

    await server.service.mutate(
      'captureHold',
      { holdId, amount: 300, idempotencyKey: 'capture' },
      '__typename',
    );
    await expectText(region(page, 'Balance'), 'Points 1,200 Gems 0');
    await region(page, 'On hold').waitFor({ state: 'detached' });
  });

  it('lists what a claim brings that lapses within 30 days, soonest first, across currencies', async () => {
    const user = server.user();
    await server.service.grant(user.id, [
      lapsing(40, inHours(29 * 24 + 1)),
      lapsing(50, inHours(31 * 24)),
      lapsing(10, inHours(1.5)),
      { ...lapsing(20, inHours(49)), currency: 'GEMS' },
      lapsing(30, inHours(10 * 24 + 1)),
      60,
    ]);
    const page = await openInbox(user);
    await button(page, 'Claim all').click();

    const card = region(page, 'Expiring soon');
    await expectText(card.locator('.figure'), '10 points 20 gems 30 points');
    await button(card, 'Show more').click();
    await expectText(card.locator('.what > span'), 'In 1 hour In 2 days In 10 days In 29 days');
  });

  it('lets lapsed points and a timed-out hold go by the clock', async () => {
    const user = server.user();
    const page = await openInbox(user);
    await page.getByText('Live', { exact: true }).waitFor();
    await user.claim(await server.service.grant(user.id, [100, lapsing(7, inHours(1))]));
    await hold(user.id, 3, { timeoutSeconds: 1800 });
    await expectText(region(page, 'Balance'), /^Points 107 3 on hold/);

    async function pass(minutes: number) {
      server.advance(minutes * 60_000);
      await page.clock.setFixedTime(server.now());
    }
    await pass(31);
    await expectText(region(page, 'Balance'), 'Points 107 Gems 0');
    await pass(30);
    await expectText(region(page, 'Balance'), 'Points 100 Gems 0');
    await expectText(page.getByRole('heading', { level: 2 }), 'Rewards History');
  });
});

describe('languages', () => {
  it('speaks Korean to a Korean browser, counts and dates included', async () => {
    const user = server.user();
    await server.service.grant(user.id, [
      { title: '출석 체크', expiresAt: inHours(5.5), ...lapsing(1250, inHours(73)) },
      { title: '주말 선물', availableAt: inHours(50) },
    ]);
    const page = await openInbox(user, 'ko-KR');
    await expectText(region(page, '보상'), /1개 받기 가능.*2일 후 받기 가능.*5시간 후 만료 \+1,250 포인트/);
    await button(page, '전체 선택').click();
    await button(page, '선택 받기 (2)').click();
    await expectText(
      region(page, '받기 결과'),
      /^1,250 포인트 적립 완료 보상 2개 중 1개를 받았습니다\. 주말 선물 아직/,
    );
    await hold(user.id, 200);

    const time = String.raw`\d{4}\. \d+\. \d+\. \S+ \d+:\d\d`;
    await expectText(region(page, '소멸 예정'), new RegExp(`3일 후 소멸 ${time}까지 사용 가능 1,250 포인트`));
    await expectText(region(page, '보류 중'), new RegExp(`진행 중인 결제 ${time}까지 보류 200 포인트`));
    await expectText(region(page, '이용 내역'), new RegExp(`출석 체크 적립 · ${time}`));
    expect((await page.locator('main').innerText()).match(/[a-z]+/gi)).toBeNull();
    expect([await page.title(), await page.locator('html').getAttribute('lang')]).toEqual([
      '내 보상함',
      'ko',
    ]);
  });

  it('says in Korean why a token is refused', async () => {
    const page = await openInbox({ token: tokenFor('late', 'user', { exp: 1 }) }, 'ko');
    await expectText(page.getByRole('alert'), /^로그인이 만료/);
  });

  it.each([
    ['en-US', '', /Claimed 1 of 1 reward\..* [A-Z][a-z]{2} \d+, \d{4}/],
    ['en-GB', '', /Claimed 1 of 1 reward\..* \d+ [A-Z][a-z]+ \d{4}/],
    ['de-DE', '', /^Your rewards Points 1,000 .*Claimed 1 of 1 reward\./],
    ['ko-KR', '?lang=en', /Claimed 1 of 1 reward\./],
    ['en-US', '?lang=ko', /보상 1개 중 1개/],
    ['ko-KR', '?lang=no-such', /보상 1개 중 1개/],
  ])('chooses for a browser in %s, at /inbox%s', async (locale, query, wanted) => {
    const user = server.user();
    await server.service.grant(user.id, [1000]);
    const page = await openInbox(user, locale, query);
    await button(page, /^(Claim all|모두 받기)$/).click();
    await expectText(page.locator('main'), wanted);
  });

  it('leaves the console in English', async () => {
    const page = await open(`${server.url}/console?lang=ko#token=${server.admin.token}`, DESKTOP, {
      locale: 'ko-KR',
    });
    await button(page, 'Sign out').waitFor();
    await page.getByRole('table').first().waitFor();
    expect(await page.locator('body').innerText()).not.toMatch(/\p{Script=Hangul}/u);
  });
});
