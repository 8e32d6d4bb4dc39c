const assert = require('node:assert/strict');
const { Evidence } = require('../../../dist/lib/diagnosis/evidence');
const { describeErrorFrame } = require('../../../dist/lib/transport/error-frame');
const { frame } = require('../../support/can-frames');
const { bench, codes, spin } = require('./bench');

describe('the diagnosis of a silent drive', () => {
  /** Checks that status, errors and the scan agree, and that the answer stands still. */
  async function diagnosis(rig) {
    rig.clock.advance(2000);
    const problem = rig.problem();
    assert.ok(problem.status.length < 20 && problem.status.startsWith('offline'), problem.status);
    const { problems } = await rig.scan();
    assert.equal(problems.find(({ actuator }) => actuator === 'a0').message, problem.message);
    for (let step = 0; step < 40; step++) {
      rig.clock.advance(250);
      assert.deepEqual(rig.problem(), problem);
    }
    assert.equal('position' in rig.sample(), false);
    return problem;
  }

  it('names the id that is heard instead', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }], drives: [{ canId: 111 }] });
    const { code, status, message } = await diagnosis(rig);
    assert.deepEqual([code, status], ['wrong-id', 'offline, 111 heard']);
    assert.match(message, /^Nothing from 1; a servo drive is at 111 .*set canId to 111/);
    const refused = assert.rejects(rig.command(spin(1)), { code: 'AK_OFFLINE', message: `no feedback. ${message}` });
    await rig.clock.run(1600);
    await refused;
    assert.deepEqual(rig.sent, []);
  });

  it('holds that answer for a drive that reports once a second', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }], drives: [{ canId: 0, statusRate: 1 }] });
    assert.equal((await diagnosis(rig)).status, 'offline, 0 heard');
  });

  it('names several strangers, and none that belongs to another actuator', async () => {
    const drives = [2, 7, 9].map((canId) => ({ canId }));
    const { message } = await diagnosis(await bench({ actuators: [{ canId: 1 }, { canId: 2 }], drives }));
    assert.match(message, /servo drives are at 7, 9 /);
  });

  it('says that the bus works when only the other actuators are heard', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }, { canId: 2 }], drives: [{ canId: 2 }] });
    assert.match((await diagnosis(rig)).message, /though the bus works: a servo drive is at 2/);
  });

  it('says that 104 runs servo firmware, and stops sending it MIT frames', async () => {
    const rig = await bench({ actuators: [{ canId: 104, firmware: 'mit' }], drives: [{ canId: 104 }] });
    const { code, message } = await diagnosis(rig);
    assert.equal(code, 'wrong-firmware');
    assert.match(message, /^104 is running servo firmware/);
    assert.equal(rig.sample().state, 'offline');
    assert.ok(rig.sent.length <= 1, 'no more than the poll that went out before its first status frame');
  });

  it('polls again once that drive has been switched to MIT firmware', async () => {
    const rig = await bench({ actuators: [{ canId: 104, firmware: 'mit' }], drives: [{ canId: 104 }] });
    rig.clock.advance(1000);
    rig.bus.remove(104);
    rig.add({ canId: 104, firmware: 'mit' });
    rig.clock.advance(4000);
    assert.equal(rig.sample().state, 'idle');
  });

  it('learns from a probe that a drive runs MIT firmware, or has another id', async () => {
    const actuators = [{ canId: 1 }, { canId: 2, firmware: 'mit' }];
    const rig = await bench({ actuators, drives: [1, 5].map((canId) => ({ canId, firmware: 'mit' })) });
    rig.clock.advance(2000);
    assert.match(rig.problem().message, /run ak-scan with probe on/);
    assert.deepEqual(codes((await rig.scan({ probe: true })).problems), ['wrong-firmware', 'wrong-id']);
    assert.equal((await diagnosis(rig)).status, 'offline, runs MIT');
    assert.match(rig.problem(1).message, /a MIT drive is at 5/);
  });

  it('names power, termination, status upload and the R-link cable on a silent bus', async () => {
    const { code, message } = await diagnosis(await bench({ actuators: [{ canId: 1 }] }));
    assert.equal(code, 'silent');
    for (const cause of [/power/, /termination/, /status upload/, /R-link cable/, /1000000 bit\/s/])
      assert.match(message, cause);
  });

  it('knows that status upload is off when a drive announces its start and no more', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }] });
    for (const drive of [{ canId: 1, statusRate: 0 }, { canId: 2 }, { canId: 3, statusRate: 0 }]) rig.add(drive);
    assert.equal((await diagnosis(rig)).code, 'status-upload-off');
    assert.deepEqual(
      (await rig.scan()).problems.map(({ message }) => message.slice(0, 7)),
      ['Drive 1', 'Drive 3'],
    );
  });

  it('knows a servo drive by its start alone, when the id or the firmware is wrong', async () => {
    for (const [actuator, status, cause] of [
      [{ canId: 69, firmware: 'mit' }, 'offline, runs servo', /^69 is running servo firmware/],
      [{ canId: 1 }, 'offline, 69 heard', /69 announced.*set canId to 69.*status upload/],
    ]) {
      const rig = await bench({ actuators: [actuator] });
      rig.add({ canId: 69, statusRate: 0 });
      const problem = await diagnosis(rig);
      assert.equal(problem.status, status);
      assert.match(problem.message, cause);
    }
  });

  it('does not tell someone who has chosen openLoop to turn it on', async () => {
    const rig = await bench({ actuators: [{ canId: 69, openLoop: true }] });
    rig.add({ canId: 69, statusRate: 0 });
    rig.clock.advance(2000);
    assert.match((await rig.scan()).problems[0].message, /sends no status frames, as openLoop expects/);
  });

  it('blames listenOnly for the silence of a MIT drive', async () => {
    const drives = [{ canId: 1, firmware: 'mit' }];
    const rig = await bench({ actuators: drives, drives, bus: { listenOnly: true } });
    assert.match((await diagnosis(rig)).message, /listenOnly is on/);
  });

  it('does not send someone whose drive has lost power to the id of its neighbour', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }], drives: [{ canId: 1 }, { canId: 2 }] });
    rig.clock.advance(500);
    rig.drives[0].impose({ power: false });
    assert.equal((await diagnosis(rig)).code, 'went-silent');
    rig.add({ canId: 9 });
    assert.equal((await diagnosis(rig)).status, 'offline, 9 heard');
  });

  it('tells a bus of other devices from a dead one', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }] });
    rig.every(100, () => ['701#05', '18FEF100#0102030405060708'].forEach(rig.inject));
    assert.match((await diagnosis(rig)).message, /the bus carries other frames/);
  });

  const hex = (count) => (count % 256).toString(16).padStart(2, '0');
  for (const [device, frameOf] of Object.entries({
    'counts in its first byte': (count) => `020#${hex(count)}0011${hex(3 * count)}33444100`,
    'counts in the first of six bytes': (count) => `020#${hex(count)}0011223344`,
    'opens each frame with its id': () => '010#1000000000002000',
    'sends six bytes on id 0': () => '000#050000000000',
  })) {
    it(`takes no device that ${device} for a MIT drive`, async () => {
      const rig = await bench({ actuators: [{ canId: 1 }] });
      let count = 0;
      rig.every(4, () => rig.inject(frameOf(count++)));
      assert.match((await diagnosis(rig)).message, /the bus carries other frames/);
      assert.deepEqual((await rig.scan({ probe: true })).found, []);
    });
  }

  it('lists the MIT drives of a log that lacks the commands, or in which they fell silent', () => {
    const evidence = new Evidence({ now: () => 0 }, true);
    const log = (times, ...texts) =>
      Array(times)
        .fill(texts)
        .flat()
        .forEach((text) => evidence.heard(frame(text)));
    log(1, '001#017FFF7FF7FF4200');
    log(20, '002#7FFF87F0003D684A', '002#027FFF7FF7FF4200');
    log(100, '002#7FFF87F0003D684A');
    for (let count = 0; count < 5000; count++) log(1, `020#${hex(count)}0011223344`);
    assert.deepEqual(
      evidence.drives().map(({ canId }) => canId),
      [1, 2],
    );
  });

  const errors = {
    'corrupt frames': [describeErrorFrame(0x88, Uint8Array.of(0, 0, 4, 0)), /wrong bit rate/],
    'frames that nobody takes': [describeErrorFrame(0x88, Uint8Array.of(0, 0, 0, 0x19)), /no device takes/],
  };
  for (const [kind, [description, cause]] of Object.entries(errors)) {
    it(`explains ${kind}, and counts them`, async () => {
      const rig = await bench({ actuators: [{ canId: 1 }] });
      rig.every(100, () => rig.port.listener.busError(description));
      const { code, message } = await diagnosis(rig);
      assert.equal(code, 'bus-errors');
      assert.match(message, cause);
      const { found, busErrors } = await rig.scan();
      assert.deepEqual([found, busErrors], [[], 11]);
    });
  }

  it('never takes the id of an error frame for a drive', async () => {
    const rig = await bench();
    rig.every(20, () => rig.port.listener.frame(frame('20000088#0000000000000000')));
    assert.deepEqual((await rig.scan()).found, []);
  });

  it('suspects the adapter setting when its bytes make no sense, but not for a few stray ones', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }] });
    rig.port.listener.noise(5);
    assert.equal((await diagnosis(rig)).code, 'silent');
    rig.every(20, () => rig.port.listener.noise(15));
    assert.equal((await diagnosis(rig)).code, 'adapter-garbled');
  });

  it('keeps to one answer while a port stalls and reopens, until a drive is heard', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }] });
    const stalled = { code: 'port-stalled', message: 'No frame gets out.' };
    rig.port.listener.lost(stalled);
    await rig.clock.run(2000);
    assert.equal(rig.link.connection.portProblem, undefined);
    assert.deepEqual(rig.problem(), stalled);
    rig.add({ canId: 3 });
    rig.clock.advance(100);
    assert.equal(rig.problem().code, 'wrong-id');
  });
});
