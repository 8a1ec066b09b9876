import axe from 'axe-core';
import type { Page } from 'playwright-core';

/** Fails if axe-core finds a violation of any of its default rules in what the page shows now. */
export async function expectAccessible(page: Page) {
  // Contrast that is measured half-way through a transition is not what a user sees.
  await page.evaluate(`document.getAnimations().forEach((animation) => {
    if (animation.effect.getComputedTiming().endTime !== Infinity) animation.finish();
  })`);
  // The page's security policy would refuse a script element.
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
  expect(
    violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`)),
  ).toEqual([]);
}
