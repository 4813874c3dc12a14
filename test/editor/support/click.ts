import type { Locator } from 'playwright-core';

/**
 * For a target that may vanish, and so has to be tried again. Playwright's own click can time out after it has acted,
 * and a second try would act twice. Here only the check times out, and the click is one step inside the page.
 */
export async function clickIfThere(target: Locator): Promise<boolean> {
  await target.click({ trial: true, timeout: 3000 });
  return target.evaluate(
    (element: HTMLElement) => element.checkVisibility() && (element.click(), true),
    undefined,
    { timeout: 3000 },
  );
}
