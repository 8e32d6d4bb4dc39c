const assert = require('node:assert/strict');
const { parseScanOptions, probeOverride } = require('../../../dist/lib/diagnosis/scan-options');
const { assertNear } = require('../../support/assert-near');
const { bench, codes, mitSpin, spin } = require('./bench');

const NEUTRAL = '7FFF7FF0000007FF';
const mit = (canId, settings) => ({ canId, firmware: 'mit', ...settings });
const summary = ({ found }) => found.map(({ canId, firmware }) => `${canId} ${firmware}`);
const probedIds = (sent) => sent.filter((text) => text.endsWith(NEUTRAL)).map((text) => parseInt(text, 16));

describe('a scan', () => {
  it('sends nothing unless asked, and does not guess between servo and V3', async () => {
    const rig = await bench({ drives: [{ canId: 104, position: Math.PI / 2 }, { canId: 0, firmware: 'v3' }, mit(1)] });
    const result = await rig.scan();
    assert.deepEqual([summary(result), result.problems, rig.sent], [['0 servo', '104 servo'], [], []]);
    for (const { candidates, note } of result.found) {
      assert.deepEqual(candidates, ['servo', 'v3']);
      assert.match(note, /same status frame/);
    }
    assert.equal(result.found[1].position, 90);
  });

  it('finds MIT drives of every kind with the neutral frame alone, in under 3 s', async () => {
    const drives = [mit(2), mit(1, { position: 1 }), mit(127, { replyId: 0 }), mit(254, { replyLength: 6 })];
    const rig = await bench({ drives: [...drives, { canId: 69, statusRate: 1 }] });
    const result = await rig.scan({ probe: true });
    assert.deepEqual(summary(result), ['1 mit', '2 mit', '69 servo', '127 mit', '254 mit']);
    assert.deepEqual(result.problems, []);
    assertNear(result.found[0].position, 57.3, 0.05);
    assert.deepEqual(['temperature' in result.found[0], 'temperature' in result.found[4]], [true, false]);
    assert.ok(result.ms < 2500, `${result.ms} ms`);
    assert.deepEqual(
      probedIds(rig.sent),
      [...Array(255).keys()].filter((id) => id !== 69),
    );
    assert.equal(rig.sent.length, 254);
    assert.ok(rig.drives.slice(0, 4).every(({ enabled, torque }) => !enabled && torque === 0));
  });

  it('sends an active actuator nothing but its setpoints, even one started during the scan', async () => {
    const actuators = [mit(1), mit(200), { canId: 250, openLoop: true }];
    const rig = await bench({ actuators, drives: [mit(1), mit(200), { canId: 250, statusRate: 0 }] });
    rig.clock.advance(2000);
    await rig.command(mitSpin(2));
    rig.sent.length = 0;
    let started;
    rig.clock.at(rig.clock.now() + 100, () => {
      void rig.command(mitSpin(2), 1);
      void rig.command(spin(2), 2);
      started = rig.sent.length;
    });
    const { found } = await rig.scan({ probe: true });
    const probed = probedIds(rig.sent.slice(started));
    assert.ok(probed.includes(249) && !probed.includes(200) && !probed.includes(250));
    assert.equal(new Set(rig.sent.filter((text) => text.startsWith('001#'))).size, 1);
    assert.ok(!probedIds(rig.sent).includes(1));
    assert.deepEqual(
      found.map(({ actuator }) => actuator),
      ['a0', 'a1'],
    );
  });

  // The reply 01 7F FF 7F F7 FF 41 00, read as a command, is -12.4 rad at a kp of 499.
  for (const state of ['active', 'unknown']) {
    it(`draws no reply onto id 0 while a MIT drive is there, ${state}`, async () => {
      const actuators = state === 'active' ? [mit(0)] : [];
      const rig = await bench({ actuators, drives: [mit(0), mit(1, { replyId: 0 })] });
      rig.port.deliver = (frame) => rig.clock.at(rig.clock.now() + 20, () => rig.port.listener.frame(frame));
      rig.clock.advance(2000);
      if (state === 'active') await rig.command(mitSpin(1));
      const result = await rig.scan({ probe: true });
      await rig.scan({ probe: true, canId: 1 });
      assert.deepEqual([summary(result), codes(result.problems)], [['0 mit'], ['not-probed']]);
      assert.match(result.problems[0].message, /A MIT drive has id 0/);
      assert.deepEqual([...new Set(rig.sent.map((text) => text.slice(0, 3)))], ['000']);
    });
  }

  it('probes for an actuator that is set to id 0 by mistake', async () => {
    const { problems } = await (await bench({ actuators: [mit(0)], drives: [mit(1)] })).scan({ probe: true });
    assert.deepEqual(codes(problems), ['wrong-id']);
  });

  it('leaves alone every id that someone else uses, however slowly', async () => {
    const rig = await bench({ drives: [mit(3)] });
    rig.clock.advance(50);
    rig.every(1000, () => ['003#7FFF87F0003D684A', '080#', '00000309#00001000'].forEach(rig.inject));
    const first = await rig.scan({ probe: true });
    assert.deepEqual(summary(first), ['3 mit']);
    assert.deepEqual(
      probedIds(rig.sent).filter((id) => [3, 4, 9, 0x80].includes(id)),
      [4],
    );
    const { found, problems } = await rig.scan();
    assert.deepEqual([found[0].commanded, codes(problems)], [true, ['other-controller']]);
  });

  it('finds a MIT drive that someone else called in vain before it had power', async () => {
    const rig = await bench();
    for (let count = 0; count < 50; count++) rig.inject('003#7FFF87F0003D684A');
    rig.clock.advance(4000);
    rig.add(mit(3));
    assert.deepEqual(summary(await rig.scan({ probe: true })), ['3 mit']);
  });

  it('honours listenOnly, and says so', async () => {
    const rig = await bench({ drives: [{ canId: 2 }, mit(1)], bus: { listenOnly: true } });
    const result = await rig.scan({ probe: true });
    assert.deepEqual([rig.sent, result.probed, codes(result.problems)], [[], false, ['not-probed']]);
  });

  it('gets through a line of 115200 baud, and owns up when the port takes too little', async () => {
    for (const [gap, found, problems] of [
      [2, ['1 mit', '254 mit'], []],
      [20, ['1 mit'], ['not-probed']],
    ]) {
      const rig = await bench({ drives: [mit(1), mit(254)] });
      let freeAt = 0;
      rig.port.accepts = () => freeAt - rig.clock.now() < 5 && (freeAt = Math.max(freeAt, rig.clock.now()) + gap) > 0;
      const result = await rig.scan({ probe: true });
      assert.deepEqual([summary(result), codes(result.problems)], [found, problems]);
      assert.ok(result.ms <= 2620, `${result.ms} ms`);
    }
  });

  it('notices two drives behind one id', async () => {
    const drives = [mit(1), mit(1), mit(2), { canId: 3 }, { canId: 3, position: 0.3 }];
    const { problems } = await (await bench({ drives })).scan({ probe: true });
    assert.deepEqual(
      problems.map(({ code, canId }) => `${code} ${canId}`),
      ['duplicate-id 1', 'duplicate-id 3'],
    );
  });

  it('reads one drive out quickly on a bus that it has listened to', async () => {
    const rig = await bench({ drives: [mit(7)] });
    await rig.scan();
    rig.drives[0].impose({ position: -1 });
    const { found, ms } = await rig.scan({ probe: true, canId: 7, listen: 200 });
    assertNear(found[0].position, -57.3, 0.05);
    assert.deepEqual([rig.sent, ms <= 201], [[`007#${NEUTRAL}`], true]);
  });

  it('forgets a drive that has gone, and explains an empty bus', async () => {
    const rig = await bench({ drives: [mit(1), { canId: 2 }] });
    assert.equal((await rig.scan({ probe: true })).found.length, 2);
    for (const drive of rig.drives) drive.impose({ power: false });
    rig.clock.advance(1);
    const { found, problems } = await rig.scan({ probe: true });
    assert.deepEqual([found, codes(problems)], [[], ['silent']]);
  });

  it('sends one round of probes for a flood of requests', async () => {
    const rig = await bench();
    for (let count = 0; count < 100; count++) void rig.calls.scan({ probe: true });
    await rig.scan({ probe: true });
    assert.equal(rig.sent.length, 255);
  });

  it('refuses settings and overrides that it cannot take', () => {
    assert.deepEqual(parseScanOptions({ rlink: 'r', bus: '', probe: 'true' }), { via: 'rlink', probe: true });
    for (const settings of [{}, { bus: 'b', rlink: 'r' }, { bus: 'b', probe: 'perhaps' }])
      assert.throws(() => parseScanOptions(settings), { code: 'AK_BAD_CONFIG' });
    const messages = [{ payload: 1 }, { payload: { probe: false }, probe: true }, { probe: true }];
    assert.deepEqual(messages.map(probeOverride), [undefined, false, true]);
    assert.throws(() => probeOverride({ payload: { probe: 'false' } }), { code: 'AK_BAD_INPUT' });
  });
});
