const { once } = require('node:events');
const net = require('node:net');

/** A TCP proxy on 127.0.0.1 that can stop passing bytes without telling either end, as a lost Wi-Fi signal does. */
async function startSilentProxy(url) {
  const sockets = new Set();
  let state = 'open';
  const forward = (from, to) => {
    sockets.add(from);
    from.on('data', (bytes) => to.write(bytes));
    from.on('end', () => to.end());
    from.on('error', () => to.destroy());
    from.on('close', () => sockets.delete(from));
    if (state === 'silent') from.pause();
  };
  const server = net.createServer((browser) => {
    const nodeRed = net.connect(new URL(url).port, '127.0.0.1');
    forward(browser, nodeRed);
    forward(nodeRed, browser);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const each = (next, act) => {
    state = next;
    sockets.forEach(act);
  };
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    /** Holds everything back, in both directions. */
    silence: () => each('silent', (socket) => socket.pause()),
    /** Breaks the connections that are open, and holds back new ones. */
    cut: () => each('silent', (socket) => socket.destroy()),
    /** Delivers what was held back. */
    restore: () => each('open', (socket) => socket.resume()),
    close() {
      this.cut();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

module.exports = { startSilentProxy };
