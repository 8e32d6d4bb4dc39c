const assert = require('node:assert/strict');
const { encodeSerialCommand } = require('../../../dist/lib/codec/serial');
const { AkError } = require('../../../dist/lib/errors');
const { removeBackups, serialBench, settle } = require('../../support/serial-bench');

const UNCONFIRMED = { confirmed: false, untried: false };
const STOP = new AkError('AK_TRIPPED', 'Stopped.');
const consoleLines = (bench) => bench.sent.flatMap(({ text }) => text ?? []);

describe('servicing a drive', () => {
  afterEach(removeBackups);

  describe('identify', () => {
    const drives = [
      [{ firmware: 'servo' }, ['v2', 'servo', 'CMESC_AK80_9_SW_V2.0', 'AK80-9', 104]],
      [{ firmware: 'mit' }, ['v2', 'mit', 'MIT TEST V2', undefined, undefined]],
      [{ firmware: 'v3', model: 'AKA60-6' }, ['v3', 'v3', 'CMESC_AKA60_6_HW_V3.2', 'AKA60-6', 104]],
      [{ bootloader: true }, ['v2', 'bootloader', 'BOOT_AK80_9_100', undefined, undefined]],
      [{ valuesOnly: true }, ['v2', 'servo', undefined, undefined, 104]],
    ];
    for (const [settings, expected] of drives) {
      it(`knows ${JSON.stringify(settings)}, by queries alone`, async () => {
        const bench = serialBench(settings);
        const { generation, firmware, name, model, canId } = await bench.run('identify', 1766000000000, UNCONFIRMED);
        assert.deepEqual([generation, firmware, name, model, canId], expected);
        assert.equal(bench.count('version') + bench.count('values'), bench.sent.length);
      });
    }

    it('fails when nothing answers', async () => {
      const bench = serialBench();
      bench.drive.impose({ power: false });
      await assert.rejects(bench.run('identify'), { code: 'AK_OFFLINE' });
    });
  });

  describe('readings', () => {
    for (const settings of [
      {},
      { valuesOnly: true },
      ...[73, 81, 85].map((valuesLength) => ({ firmware: 'v3', valuesLength })),
    ]) {
      it(`come masked from ${JSON.stringify(settings)}`, async () => {
        const bench = serialBench({ ...settings, position: Math.PI / 2 });
        assert.deepEqual(await bench.run('values', ['degrees', 'voltage', 'fault']), {
          voltage: 48,
          degrees: 90,
          fault: null,
        });
      });
    }

    it('leave out a field that the firmware lacks, and do not read the echoed mask as data', async () => {
      const lacking = [
        [{}, 'controlMode'],
        [{ firmware: 'v3', valuesLength: 81 }, 'outerEncoderDegrees'],
      ];
      for (const [settings, field] of lacking) {
        assert.deepEqual(await serialBench(settings).run('values', ['voltage', field]), { voltage: 48 });
        assert.deepEqual(await serialBench(settings).run('values', [field]), {});
      }
    });

    it('stream past the range of the full reply, and then stop', async () => {
      const bench = serialBench({ position: 20 * Math.PI });
      const positions = await bench.run('position-stream', { duration: '0.1 s' });
      assert.ok(positions.length >= 9 && positions.every(({ degrees }) => degrees === 3600));
      assert.deepEqual(bench.sent.at(-1), { type: 'position-stream', on: false });
    });

    it('fold into one turn and back', async () => {
      const bench = serialBench({ position: 2.5 * Math.PI });
      assert.deepEqual(await bench.run('single-turn'), { degrees: 90 });
      assert.deepEqual(await bench.run('multi-turn'), { degrees: 450 });
    });
  });

  describe('reboot', () => {
    for (const settings of [{}, { firmware: 'v3' }, { bootloader: true }]) {
      it(`waits for ${JSON.stringify(settings)} to be back`, async () => {
        const bench = serialBench(settings);
        const { drive } = await bench.run('reboot');
        assert.deepEqual([drive.firmware, bench.drive.program], Array(2).fill(settings.firmware ?? 'servo'));
        assert.equal(bench.count('reboot'), 1);
      });
    }

    it('says so when the drive ignores it', async () => {
      await assert.rejects(serialBench({ valuesOnly: true }).run('reboot'), /ignored the reboot/);
      await assert.rejects(serialBench({ firmware: 'mit' }).run('reboot'), { code: 'AK_UNSUPPORTED' });
    });
  });

  describe('the console', () => {
    it('is text in and out', async () => {
      assert.equal(await serialBench().run('console', ' volt\r\n', UNCONFIRMED), 'Input voltage: 48.00\n');
      assert.equal(await serialBench({ firmware: 'mit' }).run('console', 'ping', UNCONFIRMED), 'pong\n');
    });

    const guarded = {
      mit: ['run', ' run', 'run 1', 'calibrate', 'origin', 'set_can_id 3', 'bootloader', 'ping run', 'unheard_of'],
      servo: ['foc_openloop 2 1000', 'foc_encoder_detect 2', 'encoder_clear_multiturn', 'Calibrate_outenc', 'help x'],
    };
    for (const [firmware, commands] of Object.entries(guarded)) {
      it(`is no way around confirmation on ${firmware} firmware`, async () => {
        const bench = serialBench({ firmware });
        for (const command of commands)
          await assert.rejects(bench.run('console', command, { confirmed: false }), /msg\.confirm/);
        for (const command of ['ping\nrun', 'ping\0run', '', 7])
          await assert.rejects(bench.run('console', command), /one line/);
        await assert.rejects(bench.run('console', 'bootloader', { untried: false }), /untried on hardware/);
        assert.deepEqual(consoleLines(bench), []);
      });
    }

    it('does not leave a servo motor turning', async () => {
      const bench = serialBench();
      await bench.run('console', { command: 'foc_openloop 2 2000', listen: 300 });
      assert.ok(bench.drive.shaftPosition > 0.3);
      assert.equal(bench.drive.enabled, false);
    });

    it('waits for a silent measurement to finish', async () => {
      assert.equal(await serialBench().run('console', 'foc_encoder_detect 2'), 'Offset   : 123.40\n');
    });

    it("ends the MIT firmware's endless encoder listing", async () => {
      const bench = serialBench({ firmware: 'mit' });
      assert.match(await bench.run('console', 'encoder', UNCONFIRMED), /RAW: 0\n Rest mode\n$/);
    });

    it('disables a motor that `run` enabled at the next stop, whatever was done in between', async () => {
      const bench = serialBench({ firmware: 'mit' });
      await bench.run('console', 'run');
      await bench.run('console', 'encoder');
      await assert.rejects(bench.run('calibrate'), /not at rest/);
      await assert.rejects(bench.run('read-mit-settings'), /not at rest/);
      assert.equal(bench.drive.enabled, true);
      bench.service.stop(STOP);
      assert.equal(bench.drive.enabled, false);
    });
  });

  describe('a stop', () => {
    it('is repeated, in case the MIT firmware loses the first', async () => {
      const bench = serialBench({ firmware: 'mit' });
      await bench.run('console', 'run');
      bench.onSend = () => false;
      bench.service.stop(STOP);
      bench.onSend = () => true;
      assert.equal(bench.drive.enabled, true);
      await settle(bench.clock, bench.service.halted);
      assert.equal(bench.drive.enabled, false);
    });
  });

  describe('MIT settings', () => {
    it('are read, written and read back', async () => {
      const bench = serialBench({ firmware: 'mit' });
      const { settings } = await bench.run('read-mit-settings', undefined, UNCONFIRMED);
      assert.deepEqual(settings, {
        canId: 1,
        masterId: 0,
        timeout: 0,
        currentLimit: 40,
        fieldWeakeningLimit: 0,
        bandwidth: 1000,
      });
      const result = await bench.run(
        'write-mit-settings',
        { canId: 1, timeout: '0.1 s', currentLimit: 7.5 },
        { untried: false },
      );
      assert.deepEqual(result.settings, { ...settings, timeout: 100, currentLimit: 7.5 });
      assert.deepEqual(
        consoleLines(bench).filter((line) => line.startsWith('set_')),
        ['set_can_time_out 2000', 'set_current_limit 7.5'],
      );
      assert.equal(consoleLines(bench).at(-1), 'exit');
    });

    it('need confirmation, a value in range, MIT firmware, and a drive that takes them', async () => {
      const bench = serialBench({ firmware: 'mit', rejectWrites: true });
      await assert.rejects(bench.run('write-mit-settings', { canId: 2 }, UNCONFIRMED), /msg\.confirm/);
      await assert.rejects(bench.run('write-mit-settings', { canId: 128 }), { code: 'AK_LIMIT' });
      await assert.rejects(bench.run('write-mit-settings', { canId: 1.5 }), { code: 'AK_BAD_INPUT' });
      await assert.rejects(bench.run('write-mit-settings', { canId: 2 }), /did not take canId 2/);
      await assert.rejects(serialBench().run('read-mit-settings'), /needs V2 MIT firmware/);
      await assert.rejects(bench.run('read-parameters'), /needs V2 servo firmware/);
    });
  });

  describe('calibration', () => {
    it('on MIT firmware reports progress, and needs no tick', async () => {
      const bench = serialBench({ firmware: 'mit' });
      await assert.rejects(bench.run('calibrate', undefined, UNCONFIRMED), /msg\.confirm/);
      assert.equal((await bench.run('calibrate', undefined, { untried: false })).electricalOffset, 2.153736);
      assert.deepEqual(
        bench.progress.map(({ percent }) => percent),
        [0, 3, 6, 100],
      );
      assert.equal(bench.drive.program, 'mit');
    });

    for (const firmware of ['servo', 'v3']) {
      it(`on ${firmware} firmware measures, and writes the results once`, async () => {
        const bench = serialBench({ firmware });
        await assert.rejects(bench.run('calibrate', undefined, { untried: false }), /untried on hardware/);
        const { measured, backups } = await bench.run('calibrate', { current: 3 });
        const stored = bench.stored('motor');
        assert.deepEqual(
          [stored.foc_encoder_offset, stored.foc_encoder_inverted, stored.foc_motor_r],
          [123.4, 1, measured.ohms],
        );
        assert.ok(Math.abs(stored.foc_current_ki - 1000 * measured.ohms) < 0.01);
        assert.deepEqual([backups.length, bench.drive.flashWrites], [1, 1]);
      });
    }

    it('writes nothing when the shaft is blocked, or the pole pairs come out wrong', async () => {
      const blocked = serialBench();
      blocked.drive.impose({ obstacle: 0.01 });
      await assert.rejects(blocked.run('calibrate'), /could not spin.*Nothing was written/);
      const slipping = serialBench();
      slipping.onReply = (reply) => (reply.encoder ? { ...reply, encoder: { ...reply.encoder, ratio: 23 } } : reply);
      await assert.rejects(slipping.run('calibrate'), /counted 23 pole pairs/);
      assert.equal(blocked.drive.flashWrites + slipping.drive.flashWrites, 0);
    });

    it('ends on a fault', async () => {
      const bench = serialBench();
      bench.onSend = ({ type }) => void (type === 'measure-encoder' && bench.drive.impose({ fault: 'under-voltage' }));
      await assert.rejects(bench.run('calibrate'), { code: 'AK_TRIPPED', message: /voltage is too low/ });
    });

    it('is ended at once by a stop, through a restart, since 0 A is locked out', async () => {
      const bench = serialBench();
      const calibration = bench.start('calibrate');
      while (bench.drive.velocity < 5) await bench.clock.run(5);
      bench.drive.receive(encodeSerialCommand('v2', { type: 'current', current: 0 }));
      assert.equal(bench.drive.enabled, true);
      bench.service.stop(STOP);
      assert.equal(bench.drive.enabled, false);
      await assert.rejects(settle(bench.clock, calibration), /Stopped\..*Nothing was written/);
      assert.deepEqual([bench.excluded, bench.count('reboot'), bench.count('measure-encoder')], [0, 1, 0]);
    });
  });

  describe('the mode switch', () => {
    it('goes to MIT and back without moving the shaft, and the drive remembers', async () => {
      const bench = serialBench({ position: 0.3 });
      assert.equal((await bench.run('switch-mode', 'MIT')).drive.name, 'MIT TEST V2');
      bench.drive.impose({ power: false });
      bench.drive.impose({ power: true });
      bench.clock.advance(5000);
      assert.equal((await bench.run('switch-mode', 'mit')).switched, false);
      await bench.run('switch-mode', 'servo');
      assert.deepEqual([bench.drive.program, bench.drive.shaftPosition, bench.drive.flashWrites], ['servo', 0.3, 2]);
    });

    it('never sends 101 without a BOOT name', async () => {
      const bench = serialBench();
      bench.onSend = ({ type }) => type !== 'enter-bootloader';
      await assert.rejects(bench.run('switch-mode', 'mit'), /BOOT name/);
      assert.equal(bench.count('start-mit'), 0);
    });

    it('never sends 101 to a bootloader that may start the servo program at any moment', async () => {
      const bench = serialBench();
      bench.onSend = ({ type }) => type !== 'enter-bootloader' || bench.drive.program === 'servo';
      await assert.rejects(bench.run('switch-mode', 'mit'), /did not stay/);
      assert.equal(bench.count('start-mit'), 0);
    });

    it('rescues a drive left in its bootloader', async () => {
      assert.equal((await serialBench({ bootloader: true }).run('switch-mode', 'servo')).drive.firmware, 'servo');
    });

    it('is refused unconfirmed, unticked, on V3, and on a drive with no name', async () => {
      const cases = [
        [{}, { confirmed: false }],
        [{}, { untried: false }],
        [{ firmware: 'v3' }],
        [{ valuesOnly: true }],
      ];
      for (const [settings, options] of cases) {
        const bench = serialBench(settings);
        await assert.rejects(bench.run('switch-mode', 'mit', options), AkError);
        assert.equal(bench.count('enter-bootloader'), 0);
      }
    });
  });

  describe('several actions at once', () => {
    it('take turns, up to a limit', async () => {
      const bench = serialBench();
      const results = await settle(
        bench.clock,
        Promise.allSettled(Array.from({ length: 12 }, () => bench.start('export-app'))),
      );
      assert.deepEqual(
        results.map(({ reason }) => reason?.code),
        [...Array(9), ...Array(3).fill('AK_LIMIT')],
      );
    });

    it('do not wait behind a long one, to move the motor later', async () => {
      const bench = serialBench();
      const stream = bench.start('position-stream', { duration: 5000 }, UNCONFIRMED);
      await assert.rejects(bench.run('calibrate'), /busy with position-stream/);
      await settle(bench.clock, stream);
      assert.equal(bench.count('measure-winding'), 0);
    });

    it('go on through a stop if they only read, and never start if they do more', async () => {
      const bench = serialBench();
      const both = Promise.allSettled([bench.start('identify', 0, UNCONFIRMED), bench.start('calibrate')]);
      bench.service.stop(STOP);
      assert.deepEqual(
        (await settle(bench.clock, both)).map(({ reason }) => reason),
        [undefined, STOP],
      );
    });
  });
});
