const assert = require('node:assert/strict');
const fc = require('fast-check');
const { frame: toFrame, frameText: toText } = require('./can-frames');
const { sleep, until } = require('./until');

const anyFrame = fc.boolean().chain((extended) =>
  fc.record({
    id: fc.nat(extended ? 0x1fffffff : 0x7ff),
    extended: fc.constant(extended),
    data: fc.uint8Array({ maxLength: 8 }),
  }),
);

/** A `CanListener` that keeps what it hears. Frames are kept as they are, so that a reused buffer would show. */
function createRecorder() {
  const heard = { frames: [], busErrors: [], noise: 0, lost: [] };
  const listener = {
    frame: (frame) => heard.frames.push(frame),
    busError: (description) => heard.busErrors.push(description),
    noise: (bytes) => (heard.noise += bytes),
    lost: (problem) => heard.lost.push(problem),
  };
  return { heard, listener };
}

/** Sends as the link does, trying again when a frame is refused. */
async function sendAll(transport, texts) {
  for (const text of texts) await until(() => transport.send(toFrame(text)), `room for ${text}`);
}

/** Sends until a frame is refused, and returns how many were taken. */
function fill(transport, text = '00000401#0000000000000000') {
  const frame = toFrame(text);
  let taken = 0;
  while (taken < 100000 && transport.send(frame)) taken += 1;
  return taken;
}

const SHAPES = [
  '001#FFFFFFFFFFFFFFFC',
  '00000368#00002710',
  '00000001#00000000',
  '000#',
  '7FF#0D',
  '00000000#',
  '1FFFFFFF#AA55AA550D073C3E',
  '055#555555',
];
const STOP = '00000101#00000000';
const numbered = (count) => Array.from({ length: count }, (_, n) => `00000401#${String(n).padStart(8, '0')}`);

/**
 * What every `CanTransport` must do. `createPeer` gives the other end of the bus:
 * - `open(listener, settings)` opens the transport under test
 * - `frames` is what has arrived there, and `send(texts)` puts frames on the bus
 * - `close()`
 *
 * `has` says which further clauses apply:
 * - `wire`: the transport comes from `openCan`, and has a port to fill and to open again
 * - `unplug`: the peer has `unplug()` and `replug()`
 * - `stall`: the peer has `stall()`, after which nothing drains
 */
function transportContract(createPeer, has = { wire: true, unplug: true, stall: true }) {
  let peer, transport, heard;
  const arrived = (count) =>
    until(
      () => peer.frames.length >= count,
      () => `${count} frames, not ${peer.frames.length}`,
    );
  const received = (count) => until(() => heard.frames.length >= count, `${count} frames`);

  async function open(settings = {}) {
    const recorder = createRecorder();
    heard = recorder.heard;
    transport = await peer.open(recorder.listener, settings);
  }

  beforeEach(async () => {
    peer = await createPeer();
    await open();
  });

  afterEach(async () => {
    await transport?.close();
    await peer.close();
  });

  it('sends standard and extended frames exactly, and nothing else', async () => {
    await sendAll(transport, SHAPES);
    await arrived(SHAPES.length);
    assert.deepEqual(peer.frames, SHAPES);
  });

  it('receives standard and extended frames exactly', async () => {
    await peer.send(SHAPES);
    await received(SHAPES.length);
    assert.deepEqual(heard.frames.map(toText), SHAPES);
    assert.deepEqual({ ...heard, frames: [] }, { frames: [], busErrors: [], noise: 0, lost: [] });
  });

  it('keeps a long run of frames whole and in order, both ways', async () => {
    const [incoming, outgoing] = [numbered(250).slice(200), numbered(200)];
    await Promise.all([sendAll(transport, outgoing), peer.send(incoming)]);
    await Promise.all([arrived(outgoing.length), received(incoming.length)]);
    assert.deepEqual(peer.frames, outgoing);
    assert.deepEqual(heard.frames.map(toText), incoming);
  });

  it('does not echo its own frames', async () => {
    await sendAll(transport, [STOP]);
    await arrived(1);
    await peer.send(['002#01']);
    await received(1);
    assert.deepEqual(heard.frames.map(toText), ['002#01']);
  });

  it('sends the bytes as they were at the call', async () => {
    const frame = toFrame(STOP);
    assert.equal(transport.send(frame, true), true);
    frame.data.fill(0xff);
    await arrived(1);
    assert.deepEqual(peer.frames, [STOP]);
  });

  it('delivers stop frames sent just before closing', async () => {
    const stops = numbered(20);
    for (const text of stops) assert.equal(transport.send(toFrame(text), true), true);
    await transport.close();
    await arrived(stops.length);
    assert.deepEqual(peer.frames, stops);
  });

  it('refuses frames and hears nothing once closed, and can be closed twice', async () => {
    const closing = transport.close();
    assert.equal(transport.send(toFrame(STOP), true), false);
    await peer.send(['002#01']);
    await Promise.all([closing, transport.close()]);
    await sleep(20);
    assert.deepEqual(heard, { frames: [], busErrors: [], noise: 0, lost: [] });
  });

  if (!has.wire) return;

  it('frees the port, so that it opens again at once', async () => {
    for (const [index, text] of numbered(3).entries()) {
      await transport.close();
      await open();
      await sendAll(transport, [text]);
      await arrived(index + 1);
    }
    assert.deepEqual(peer.frames, numbered(3));
  });

  it('refuses a frame that CAN cannot carry, rather than cut it short', async () => {
    const data = new Uint8Array(1);
    for (const frame of [
      { id: 0x800, extended: false, data },
      { id: 0x20000000, extended: true, data },
      { id: -1, extended: true, data },
      { id: NaN, extended: true, data },
      { id: 1, extended: true, data: new Uint8Array(9) },
    ]) {
      assert.equal(transport.send(frame, true), false);
    }
    await sendAll(transport, [STOP]);
    await arrived(1);
    assert.deepEqual(peer.frames, [STOP]);
  });

  it('sends nothing, not even a stop frame, when it only listens', async () => {
    await transport.close();
    await open({ listenOnly: true });
    assert.equal(transport.send(toFrame('001#01')), false);
    assert.equal(transport.send(toFrame('001#02'), true), false);
    await peer.send(['002#01']);
    await received(1);
    await transport.close();
    await open();
    await sendAll(transport, [STOP]);
    await arrived(1);
    assert.deepEqual(peer.frames, [STOP]);
  });

  it('takes no more setpoints than the bus carries, and still takes a stop frame', async () => {
    await transport.close();
    await open({ bitrate: 10000 });
    const taken = fill(transport);
    assert.equal(transport.send(toFrame(STOP), true), true);
    assert.ok(taken >= 1 && taken < 20, `took ${taken}`);
    await arrived(taken + 1);
    assert.deepEqual(peer.frames.slice(taken), [STOP]);
  });

  if (has.unplug) {
    it('says once that the port is gone, and opens again when it is back', async () => {
      await peer.unplug();
      transport.send(toFrame(STOP), true);
      assert.deepEqual(heard.lost, []);
      await until(() => heard.lost.length > 0, 'the loss');
      assert.equal(transport.send(toFrame(STOP), true), false);
      await assert.rejects(peer.open(createRecorder().listener, {}), ({ problem }) =>
        /^(port-missing|interface-missing|server-unreachable)$/.test(problem.code),
      );
      assert.equal(heard.lost.length, 1);
      assert.match(heard.lost[0].code, /^(port-lost|interface-missing|interface-down)$/);

      await peer.replug();
      await open();
      await sendAll(transport, ['001#01']);
      await until(() => peer.frames.includes('001#01'));
    });
  }

  if (has.stall) {
    it('gives up once on a port that never drains', async () => {
      await peer.stall();
      await until(() => fill(transport) >= 0 && heard.lost.length > 0, 'the stall');
      assert.equal(transport.send(toFrame(STOP), true), false);
      await transport.close();
      assert.deepEqual(
        heard.lost.map((problem) => problem.code),
        ['port-stalled'],
      );
    });

    it('closes although nothing drains', async () => {
      await peer.stall();
      fill(transport);
      transport.send(toFrame(STOP), true);
      await transport.close();
      assert.deepEqual(heard.lost, []);
    });
  }
}

module.exports = { transportContract, anyFrame, createRecorder, sendAll, fill };
