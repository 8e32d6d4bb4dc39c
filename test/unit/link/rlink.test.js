const assert = require('node:assert/strict');
const { DEGREE, RPM } = require('../../../dist/lib/actuator/quantity');
const { parseActuator } = require('../../../dist/lib/actuator/settings');
const { SerialParser } = require('../../../dist/lib/codec/serial');
const { linkCalls } = require('../../../dist/lib/link/calls');
const { Link } = require('../../../dist/lib/link/link');
const { parseRlink } = require('../../../dist/lib/link/settings');
const { parseTask } = require('../../../dist/lib/service/task');
const { assertNear } = require('../../support/assert-near');
const { settle } = require('../../support/serial-bench');
const { VirtualClock } = require('../../support/virtual-clock');

const move = (degrees) => ({
  mode: 'position',
  position: degrees * DEGREE,
  velocity: 200 * RPM,
  acceleration: 600 * RPM,
});
const SPIN = { mode: 'velocity', velocity: 30 * RPM };
const TORQUE = { mode: 'mit', position: 0, velocity: 0, kp: 0, kd: 0, torque: 1 };

/** A link process's insides on a virtual clock. `drive` makes the simulated drive differ from the actuator's settings. */
async function rig({ drive: driveSettings, memory = {}, warmUp = 600, ...settings } = {}) {
  const clock = new VirtualClock();
  const link = new Link(parseRlink({}), clock, { send() {}, behind: false });
  const calls = linkCalls(link);
  const config = parseActuator({ id: 'a', name: 'knee', via: 'rlink', model: 'AK80-9', ...settings });
  link.attach(config, memory);
  const port = link.connection.simulator;
  if (driveSettings) port.fit({ firmware: config.firmware, motor: config.motor, ...driveSettings });

  const wire = [];
  const parser = new SerialParser();
  const write = port.write.bind(port);
  const lost = new Set();
  port.write = (bytes) => {
    wire.push(...parser.push(bytes).map(({ payload }) => Buffer.from(payload).toString('hex')));
    return lost.has(wire.at(-1)) || write(bytes);
  };
  const start = async (name, args) => calls[name]({ id: 'a', ...args }, { at: clock.now(), progress() {} });
  const call = (name, args) => settle(clock, start(name, args));
  const service = (action, payload) =>
    start('service', { task: parseTask(action, payload, {}), confirmed: true, untried: true, backupFolder: '' });
  await clock.run(warmUp);
  return {
    ...{ clock, link, wire, call, service, drive: port.drive },
    /** From now on, commands with this payload do not reach the drive. */
    lose: (payload) => lost.add(payload),
    sample: () => calls.sample({ id: 'a' }),
    command: (setpoint, complete = 'sent') =>
      call('command', { command: { setpoint, complete }, issuedAt: clock.now() }),
  };
}

describe('an actuator on an R-link', () => {
  const drives = {
    V2: {},
    'V2 that answers only the request for values': { drive: { valuesOnly: true } },
    'V3 with 73-byte replies': { firmware: 'v3', drive: { valuesLength: 73 } },
    'V3 with 81-byte replies': { firmware: 'v3', drive: { valuesLength: 81 } },
    'V3 that is set up as servo': { drive: { firmware: 'v3' } },
  };
  for (const [name, settings] of Object.entries(drives)) {
    it(`is detected, moves and reports as a ${name}`, async () => {
      const { command, sample, drive, wire } = await rig(settings);
      assert.deepEqual(
        wire.filter((payload) => !['00', '41', '04', '45'].includes(payload)),
        [],
      );
      await command(move(90), 'reached');
      assertNear(drive.position / DEGREE, 90, 2);
      assertNear(sample().position, 90, 2);
      assert.equal(sample().voltage, 48);
      for (const field of ['duty', 'inputCurrent', 'id', 'iq', 'vd', 'vq', 'temperature'])
        assert.ok(field in sample(), field);
      assert.equal('motorTemperature' in sample(), false);
    });
  }

  const frames = [
    [{ mode: 'duty', duty: 0.02 }, '05000007d0'],
    [{ mode: 'current', current: 0.5 }, '06000001f4'],
    [{ mode: 'brake', current: 5 }, '0700001388'],
    [{ mode: 'handbrake', current: 5 }, '0a00001388'],
    [{ mode: 'velocity', velocity: 1 }, '080000070d'],
    [{ mode: 'position-direct', position: Math.PI / 2 }, '09055d4a80'],
    [{ mode: 'position', position: Math.PI, velocity: 1, acceleration: 1 }, '5b0002bf200000070d0000070d'],
  ];
  for (const [setpoint, payload] of frames) {
    it(`sends ${setpoint.mode} as ${payload}`, async () => {
      const { command, wire } = await rig();
      await command(setpoint);
      assert.ok(wire.includes(payload), wire.slice(-4).join());
    });
  }

  it('refuses a direct position that does not fit, and sends nothing', async () => {
    const { command, wire } = await rig();
    await assert.rejects(command({ mode: 'position-direct', position: 2148 * DEGREE }), { code: 'AK_LIMIT' });
    assert.equal(
      wire.some((payload) => payload.startsWith('09')),
      false,
    );
  });

  it('follows the position stream past the end of the position field, and ends it on the way back', async () => {
    const { command, sample, wire } = await rig();
    await command(move(-3600), 'reached');
    assertNear(sample().position, -3600, 2);
    assert.equal(sample().saturated, undefined);
    await command(move(0), 'reached');
    assert.deepEqual(
      wire.filter((payload) => payload.startsWith('0b')),
      ['0b04', '0b00'],
    );
  });

  it('is flagged saturated there when the drive has no stream', async () => {
    const { sample } = await rig({ drive: { valuesOnly: true, position: 3000 * DEGREE } });
    assert.equal(sample().saturated, true);
  });

  it('keeps a temporary origin on this side, and writes flash only for a permanent one', async () => {
    const { call, command, sample, drive } = await rig({ drive: { position: 30 * DEGREE } });
    await call('origin', { origin: 'temporary' });
    await command(move(10), 'reached');
    assertNear(drive.position / DEGREE, 40, 2);
    await assert.rejects(call('origin', { origin: 'restore' }), { code: 'AK_UNSUPPORTED' });
    assert.equal(drive.flashWrites, 0);
    await call('origin', { origin: 'permanent' });
    assertNear(sample().position, 0, 1);
    assert.equal(drive.flashWrites, 1);
  });

  for (const [model, sent] of [
    ['AK80-9', 1000],
    ['AK10-9', 761],
    ['AKA60-6', 418],
  ]) {
    it(`sends 1 N·m as ${sent} to an ${model}, which is no more than that in either unit`, async () => {
      const { command, wire } = await rig({ model, firmware: 'v3' });
      await command(TORQUE);
      assert.equal(
        Buffer.from(
          wire.findLast((payload) => payload.startsWith('60')),
          'hex',
        ).readInt32BE(9),
        sent,
      );
    });
  }

  for (const invert of [false, true]) {
    it(`does not count on an opposing MIT torque, which may come out lower, to stay within maxTorque (invert ${invert})`, async () => {
      const { clock, command, drive } = await rig({ model: 'AK45-36', firmware: 'v3', maxTorque: 8, invert });
      drive.impose({ obstacle: invert ? -0.001 : 0.001 });
      await command({ ...TORQUE, position: 0.3, kp: 50, kd: 1, torque: -7 });
      await clock.run(100);
      assertNear(Math.abs(drive.torque), 8, 0.1);
    });
  }

  it('says that MIT commands to a V2 drive need a CAN adapter', async () => {
    for (const settings of [{ firmware: 'mit' }, { firmware: 'v3', drive: { firmware: 'servo' } }]) {
      await assert.rejects((await rig(settings)).command(TORQUE), {
        code: 'AK_UNSUPPORTED',
        message: /SocketCAN, SLCAN/,
      });
    }
  });

  const unusable = {
    'mit-console': { drive: { firmware: 'mit' } },
    bootloader: { drive: { bootloader: true } },
    'wrong-firmware': { firmware: 'v3', drive: { firmware: 'servo' } },
  };
  for (const [code, settings] of Object.entries(unusable)) {
    it(`is offline with the problem ${code}, and is sent only queries`, async () => {
      const { command, sample, wire } = await rig(settings);
      await assert.rejects(command(SPIN), { code: 'AK_OFFLINE' });
      assert.deepEqual([sample().state, sample().problem.code], ['offline', code]);
      assert.deepEqual(
        wire.filter((payload) => !['00', '41'].includes(payload)),
        [],
      );
    });
  }

  it('trips on a serial fault, by its serial number', async () => {
    const { clock, command, sample, drive } = await rig();
    await command(SPIN);
    drive.impose({ fault: 1 });
    await clock.run(50);
    assert.deepEqual([sample().state, sample().fault.code, sample().fault.raw], ['tripped', 'over-voltage', 1]);
  });

  it("trips when the supply dips, although the bootloader's replies hide the silence", async () => {
    const { clock, command, sample, drive } = await rig();
    await command(SPIN);
    drive.impose({ power: false });
    drive.impose({ power: true });
    await clock.run(280);
    assert.match(sample().fault.message, /restarted/);
    await clock.run(2000);
    assert.deepEqual([drive.program, drive.enabled, sample().voltage], ['servo', false, 48]);
  });

  it('rides out a short gap in the replies', async () => {
    const { clock, command, sample, drive } = await rig();
    await command(SPIN);
    drive.impose({ silent: true });
    await clock.run(200);
    drive.impose({ silent: false });
    await clock.run(1000);
    assert.equal(sample().state, 'active');
  });

  it('is braked before it is released when a stop is the first thing that a stalled link sees', async () => {
    const { call, clock, command, sample, wire } = await rig({ firmware: 'v3' });
    await command(SPIN);
    await clock.run(500);
    wire.length = 0;
    clock.stall(400);
    await call('stop', { how: 'stop' });
    const ids = wire.map((payload) => payload.slice(0, 2)).filter((id) => id !== '45');
    assert.deepEqual([[...new Set(ids)], sample().state], [['48', '47'], 'idle']);
  });

  it('is stopped by a new link process before the framing is known', async () => {
    const { wire } = await rig({ memory: { mayBeRunning: true }, drive: { firmware: 'v3' }, warmUp: 3 });
    assert.ok(
      wire.some((payload) => /^4[78]/.test(payload)),
      wire.join(),
    );
  });

  describe('and ak-drive', () => {
    it('can be read, and not serviced, while it is active', async () => {
      const { clock, command, sample, service } = await rig();
      await command(SPIN);
      assert.equal((await settle(clock, service('read-parameters'))).settings.canId.value, 104);
      await assert.rejects(settle(clock, service('calibrate')), /knee is active/);
      assert.equal(sample().state, 'active');
    });

    it('is not serviced between an emergency stop and the reset, and not commanded during service', async () => {
      const { call, clock, command, sample, service } = await rig();
      await call('stop', { how: 'emergency-stop' });
      await assert.rejects(settle(clock, service('reboot')), { code: 'AK_TRIPPED' });
      await call('reset');
      const rebooted = service('reboot');
      await clock.run(30);
      await assert.rejects(command(SPIN), /ak-drive is running reboot/);
      await settle(clock, rebooted);
      await clock.run(100);
      assert.equal(sample().state, 'idle');
    });

    it('keeps its position past the end of the field while ak-drive uses the stream', async () => {
      const { clock, command, link, sample, service } = await rig({ drive: { position: 3000 * DEGREE } });
      await command(move(3000));
      let least = Infinity;
      link.on('sample', () => (least = Math.min(least, sample().position)));
      await settle(clock, service('position-stream', { duration: 100 }));
      await clock.run(400);
      assertNear(least, 3000, 2);
    });

    it('starts no calibration once the link has begun to close', async () => {
      const { clock, link, service, wire } = await rig({ memory: { mayBeRunning: true }, warmUp: 3 });
      const closed = link.close();
      await assert.rejects(settle(clock, service('calibrate')), /connection is closing/);
      await settle(clock, closed);
      assert.equal(wire.includes('19'), false);
    });

    it('trips when service has changed what its position means', async () => {
      const { clock, sample, service } = await rig({ drive: { position: 400 * DEGREE } });
      await settle(clock, service('single-turn'));
      await clock.run(100);
      assert.deepEqual([sample().state, sample().referenceLost], ['tripped', true]);
    });

    for (const cause of ['stop', 'emergency-stop', 'deploy', 'abandoned', 'closing']) {
      it(`ends a calibration at once on ${cause}`, async () => {
        const { clock, link, service, drive } = await rig();
        const ended = assert.rejects(service('calibrate'), /It was ended/);
        while (drive.velocity < 5) await clock.run(5);
        link.emit('halt', cause);
        assert.equal(drive.enabled, false);
        await ended;
      });
    }
  });

  describe('and ak-scan', () => {
    it('is listed with its CAN settings', async () => {
      const { found, problems } = await (await rig()).call('rlinkScan', { probe: false });
      const [{ canId, firmware, bitrate, statusRate, timeout }] = found;
      assert.deepEqual(
        [canId, firmware, bitrate, statusRate, timeout, problems],
        [104, 'servo', 1_000_000, 50, 1000, []],
      );
    });

    it('says so when its CAN settings do not come, or have an unknown layout', async () => {
      const unanswered = await rig();
      unanswered.lose('11');
      const unknown = await rig({ drive: { blocks: { app: Buffer.alloc(400) } } });
      for (const [{ call }, cause] of [
        [unanswered, /did not answer "read-app"/],
        [unknown, /unknown layout/],
      ]) {
        const { found, problems } = await call('rlinkScan', { probe: false });
        assert.deepEqual([found[0].firmware, problems.map(({ code }) => code)], ['servo', ['no-settings']]);
        assert.match(problems[0].message, cause);
      }
    });

    it('is called silent only when it is', async () => {
      const { call, drive, lose } = await rig();
      lose('04');
      await assert.rejects(call('rlinkScan', { probe: false }), /did not answer "values"/);
      drive.impose({ power: false });
      assert.equal((await call('rlinkScan', { probe: false })).problems[0].code, 'no-bytes');
    });

    for (const [stage, payload] of Object.entries({ identity: '00', parameters: '0e' })) {
      it(`fails as closing when the connection closes while it asks for the ${stage}`, async () => {
        const { call, clock, link, lose } = await rig();
        lose(payload);
        const scan = assert.rejects(call('rlinkScan', { probe: false }), /connection is closing/);
        clock.at(clock.now() + 50, () => void link.close());
        await scan;
      });
    }

    it('gives its id on MIT firmware only when probed', async () => {
      const { call } = await rig({ firmware: 'mit' });
      assert.equal((await call('rlinkScan', { probe: false })).found[0].canId, undefined);
      const { found, problems } = await call('rlinkScan', { probe: true });
      assert.deepEqual([found[0].canId, problems.map(({ code }) => code)], [1, ['mit-console', 'timeout-off']]);
    });
  });
});
