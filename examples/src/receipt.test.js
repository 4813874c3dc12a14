const { money, receipt } = require('./receipt');

describe('receipt', () => {
  test('lists items and totals', () => {
    expect(receipt([{ name: 'Tea', price: 450, quantity: 2 }])).toMatchSnapshot();
  });

  test('shows cents', () => {
    expect(money(1205)).toMatchInlineSnapshot(`"$12.05"`);
  });
});
