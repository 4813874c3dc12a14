const { subtotal, shipping } = require('./cart');

const money = (cents) => `$${(cents / 100).toFixed(2)}`;

// Change some wording here and save: a snapshot fails, and Update Snapshots accepts it.
function receipt(items) {
  const amount = subtotal(items);
  return {
    lines: items.map(({ name, quantity }) => `${quantity} x ${name}`),
    shipping: money(shipping(amount)),
    total: money(amount + shipping(amount)),
  };
}

module.exports = { money, receipt };
