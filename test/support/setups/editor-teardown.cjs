module.exports = () => globalThis.stopSharedEditor?.();
