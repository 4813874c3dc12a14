/** When VS Code's page draws a mark. */
import { setTimeout as pause } from 'node:timers/promises';
import type { Editor } from '../test/editor/support/editor';

/** For VS Code to finish drawing what the last step caused. */
export const settle = () => pause(700);

/** Clicks a gutter button, and returns when the page saw the click and when it drew the mark. */
export async function clickForMark(
  editor: Editor,
  line: number,
  state: string,
): Promise<{ clicked: number; drawn: number }> {
  await settle();
  const seen = editor.page.evaluate(
    (state) =>
      new Promise<{ clicked: number; drawn: number }>((done, fail) => {
        setTimeout(() => fail(new Error(`The mark did not become ${state} within 30 s.`)), 30_000);
        const onClick = ({ clientX, clientY }: MouseEvent) => {
          const clicked = Date.now();
          const observer = new MutationObserver(() => {
            const isMarked = [
              ...document.querySelectorAll(`.testing-run-glyph.codicon-testing-${state}-icon`),
            ]
              .map((glyph) => glyph.getBoundingClientRect())
              .some(
                (box) =>
                  box.left <= clientX && clientX <= box.right && box.top <= clientY && clientY <= box.bottom,
              );
            if (!isMarked) return;
            observer.disconnect();
            done({ clicked, drawn: Date.now() });
          });
          const margin = document.querySelector('.editor-instance .glyph-margin-widgets')!;
          observer.observe(margin, { subtree: true, childList: true, attributes: true });
        };
        addEventListener('mousedown', onClick, { once: true, capture: true });
      }),
    state,
  );
  await editor.text.clickGutter(line);
  return seen;
}

/** Types a text, and returns the milliseconds until the gutter button at that point has the mark. */
export async function typeForMark(
  editor: Editor,
  text: string,
  at: { x: number; y: number },
  state: string,
): Promise<number> {
  const seen = editor.page.evaluate(
    ({ at, state }) =>
      new Promise<number>((done) => {
        let typed = 0;
        for (const name of ['beforeinput', 'keydown'])
          addEventListener(name, () => (typed = Date.now()), { once: true, capture: true });
        const observer = new MutationObserver(() => {
          const glyphs = document.elementsFromPoint(at.x, at.y);
          if (!glyphs.some((glyph) => glyph.matches(`.codicon-testing-${state}-icon`))) return;
          observer.disconnect();
          done(Date.now() - typed);
        });
        for (const margin of document.querySelectorAll('.glyph-margin-widgets'))
          observer.observe(margin, { subtree: true, childList: true, attributes: true });
      }),
    { at, state },
  );
  await settle();
  await editor.page.keyboard.type(text);
  return seen;
}
