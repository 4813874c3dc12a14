/**
 * The tests that a spare worker runs before its first real file, so that V8 compiles the usual code of Jest and jsdom.
 */
interface Element {
  innerHTML: string;
  textContent: string;
  appendChild(child: Element): Element;
  querySelector(selector: string): Element;
  addEventListener(type: string, listener: () => void): void;
  click(): void;
  remove(): void;
}

interface Globals {
  describe?: (title: string, body: () => void) => void;
  beforeEach: (body: () => void) => void;
  test: (title: string, body: () => void) => void;
  expect: (value: unknown) => Record<'toBe' | 'toEqual', (other: unknown) => void>;
  document?: { body: Element; createElement(name: string): Element };
  getComputedStyle: (element: Element) => unknown;
}

// Jest's globals are undefined with `injectGlobals: false`.
const { describe, beforeEach, test, expect, document, getComputedStyle } = globalThis as unknown as Globals;

describe?.('a spare', () => {
  beforeEach(() => {});
  test('compares', () => {
    expect(1).toBe(1);
    expect({ list: [1] }).toEqual({ list: [1] });
  });
  test('uses the document', () => {
    if (!document) return;
    const parent = document.body.appendChild(document.createElement('div'));
    parent.innerHTML = '<p class="a"><button>Text</button></p>';
    const button = parent.querySelector('p.a > button');
    parent.addEventListener('click', () => (button.textContent = 'Clicked'));
    button.click();
    getComputedStyle(button);
    parent.remove();
  });
});

export {};
