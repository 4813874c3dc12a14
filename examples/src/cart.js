const DISCOUNTS = { WELCOME: 0.1, HALF: 0.5 };
const FREE_SHIPPING_FROM = 5000;

/** All amounts are in cents. */
function subtotal(items) {
  return items.reduce((sum, { price, quantity }) => sum + price * quantity, 0);
}

function discount(amount, code) {
  return Math.round(amount * (DISCOUNTS[code] ?? 0));
}

function shipping(amount) {
  // One test fails on purpose. Make this >= and save to see it turn green.
  return amount > FREE_SHIPPING_FROM ? 0 : 495;
}

module.exports = { subtotal, discount, shipping };
