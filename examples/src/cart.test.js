const { subtotal, discount, shipping } = require('./cart');

describe('cart', () => {
  test('adds up its items', () => {
    const total = subtotal([{ price: 450, quantity: 2 }]);
    console.log('total', total);
    expect(total).toBe(900);
  });

  test.each([
    ['WELCOME', 200],
    ['HALF', 1000],
    ['EXPIRED', 0],
  ])('code %s takes off %i', (code, saved) => {
    expect(discount(2000, code)).toBe(saved);
  });

  test('ships for free from $50', () => {
    expect(shipping(5000)).toBe(0);
  });

  test.todo('takes gift cards');
});
