const assert = require('node:assert/strict');
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { formatParameterFile, parseParameterFile } = require('../../../dist/lib/files/parameter-file');
const { patchParameters } = require('../../../dist/lib/codec/serial');
const { samplePath } = require('../../support/samples');
const { removeBackups, serialBench } = require('../../support/serial-bench');

const xml = (root, values) =>
  `<${root}>${Object.entries(values)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join('')}</${root}>`;
const MOTOR_FILE = xml('MCConfiguration', {
  l_current_max: 20,
  foc_encoder_offset: 77.5,
  foc_motor_r: 0.5,
  motor_brand: 'Knee',
  t_pid_kp_max: 400,
});

describe("a drive's parameters", () => {
  afterEach(removeBackups);

  it('are read with names and units', async () => {
    const { settings, motor } = await serialBench({ firmware: 'v3', canId: 9 }).run('read-parameters');
    assert.deepEqual(settings.bitrate, {
      value: 1_000_000,
      unit: 'bit/s',
      label: 'CAN bit rate',
      parameter: 'can_baud_rate',
    });
    const { canId, timeout, statusUpload, polePairs, gearRatio } = settings;
    assert.deepEqual(
      [canId, timeout, statusUpload, polePairs, gearRatio].map(({ value }) => value),
      [9, 1000, true, 21, 9],
    );
    assert.deepEqual([motor.signature, motor.length, motor.values.l_max_duty], ['6FE6775A', 477, 0.95]);
  });

  for (const firmware of ['servo', 'v3']) {
    it(`are read, backed up, written once and read back on ${firmware} firmware`, async () => {
      const bench = serialBench({ firmware });
      const expected = Buffer.from(bench.drive.block('motor'));
      const before = expected.toString('hex').toUpperCase();
      let backedUp;
      bench.onSend = ({ type }) => void (type === 'write-motor' && (backedUp = readdirSync(bench.folder)));
      const result = await bench.run('write-parameters', { maxCurrent: '10,5 A', bitrate: '500000 bit/s' });

      assert.deepEqual(result.changes, [
        { block: 'motor', parameter: 'l_current_max', name: 'maxCurrent', unit: 'A', from: 60, to: 10.5 },
        { block: 'app', parameter: 'can_baud_rate', name: 'bitrate', unit: 'bit/s', from: 1_000_000, to: 500_000 },
      ]);
      expected.write('41280000', 8, 'hex');
      assert.deepEqual(Buffer.from(bench.drive.block('motor')), expected);
      assert.equal(bench.drive.block('app')[16], 2);
      assert.deepEqual(
        bench.sent.map(({ type }) => type).filter((type) => type.includes('-')),
        ['read-motor', 'read-app', 'write-motor', 'read-motor', 'write-app', 'read-app'],
      );
      assert.equal(backedUp.length, 2);
      assert.ok(readFileSync(result.backups[0], 'utf8').includes(`Bytes: ${before}\n`));
      assert.equal(bench.progress[0].stage, 'diff');
      assert.equal(bench.excluded, 0);
    });
  }

  it('are not written without confirmation, and the refusal shows the diff', async () => {
    const bench = serialBench();
    await assert.rejects(bench.run('write-parameters', { canId: 5 }, { confirmed: false }), {
      code: 'AK_BAD_INPUT',
      message: /canId 104 → 5 .*msg\.confirm/,
    });
    await assert.rejects(bench.run('write-parameters', { canId: 5 }, { untried: false }), { code: 'AK_BAD_CONFIG' });
    assert.equal((await bench.run('diff', { canId: 5 }, { confirmed: false, untried: false })).changes[0].to, 5);
    assert.equal(bench.count('write-app'), 0);
  });

  it('are not written when the drive already has them', async () => {
    const bench = serialBench();
    assert.equal((await bench.run('write-parameters', { canId: 104, maxDuty: '95 %' })).written, false);
    assert.deepEqual([bench.drive.flashWrites, readdirSync(bench.folder)], [0, []]);
  });

  it('are not written while the motor turns, or when the backup fails', async () => {
    const bench = serialBench();
    const file = path.join(bench.folder, 'file');
    writeFileSync(file, '');
    await assert.rejects(
      bench.run('write-parameters', { canId: 5 }, { backupFolder: file }),
      /backup could not be saved/,
    );
    bench.drive.impose({ load: 1 });
    bench.clock.advance(100);
    await assert.rejects(bench.run('write-parameters', { canId: 5 }), /not at rest/);
    assert.equal(bench.count('write-app'), 0);
  });

  it('are not believed written just because the drive acknowledged', async () => {
    const bench = serialBench({ rejectWrites: true });
    await assert.rejects(bench.run('write-parameters', { canId: 5 }), /still has the old ones.*AppParams/);
    assert.equal(bench.count('write-app'), 1);
  });

  it('are written once even when the acknowledgement is lost', async () => {
    const bench = serialBench();
    bench.onReply = (reply) => (reply.type === 'write-app' ? undefined : reply);
    assert.equal((await bench.run('write-parameters', { canId: 5 })).written, true);
    assert.equal(bench.count('write-app'), 1);
  });

  it('are reported when the drive stores something else', async () => {
    await assert.rejects(
      serialBench().run('write-parameters', { l_current_max_scale: 2, maxCurrent: 9 }),
      /l_current_max_scale 2 → 1/,
    );
    const bench = serialBench({ firmware: 'v3' });
    bench.onReply = (reply) => {
      if (reply.block && bench.count('write-motor') > 0) reply.block[470] ^= 1;
      return reply;
    };
    await assert.rejects(bench.run('write-parameters', { maxCurrent: 9 }), /bytes of unknown meaning/);
  });

  it('are read-only in an unknown layout', async () => {
    const bench = serialBench({ blocks: { motor: Buffer.alloc(481, 7) } });
    const { motor, settings } = await bench.run('read-parameters');
    assert.deepEqual(motor, { signature: '07070707', length: 481, writable: false, hex: '07'.repeat(481) });
    assert.deepEqual([settings.canId.value, settings.maxCurrent], [104, undefined]);
    await assert.rejects(bench.run('write-parameters', { canId: 1, maxCurrent: 5 }), { code: 'AK_UNSUPPORTED' });
    assert.equal(bench.drive.flashWrites, 0);
  });

  it('take a whole number given in another unit', async () => {
    assert.equal((await serialBench().run('diff', { timeout: '4.02 s' })).changes[0].to, 4020);
  });

  const slips = [
    [{ canid: 5 }, /key "canid"/],
    [{ canId: 255 }, /from 0 to 254/],
    [{ controller_id: 255 }, /from 0 to 254/],
    [{ canId: null }, /must be a number/],
    [{ canId: 1, controller_id: 2 }, /twice/],
    [{ bitrate: 3 }, /one of 125000/],
    [{ minCurrent: 10 }, /from -200 to 0/],
    [{ maxVoltage: 10 }, /minVoltage \(12\) would be above/],
    [{ app_uart_baudrate: 9600 }, /cut off the serial line/],
    [{}, /must name parameters/],
  ];
  for (const [payload, message] of slips) {
    it(`refuse ${JSON.stringify(payload)}`, async () => {
      const bench = serialBench();
      await assert.rejects(bench.run('write-parameters', payload), message);
      assert.equal(bench.drive.flashWrites, 0);
    });
  }

  it('are written at a limited rate, each block by itself', async () => {
    const bench = serialBench();
    await bench.run('write-parameters', { canId: 1 });
    await bench.run('write-parameters', { maxCurrent: 9 });
    await assert.rejects(bench.run('write-parameters', { canId: 2 }), { code: 'AK_LIMIT', message: /try again in/ });
    bench.clock.advance(5000);
    await bench.run('write-parameters', { canId: 2 });
    assert.equal(bench.drive.flashWrites, 3);
  });

  it('are limited for each drive by itself, and a refusal of one block does not count against the other', async () => {
    const bench = serialBench();
    await bench.run('write-parameters', { canId: 1 });
    await assert.rejects(bench.run('write-parameters', { maxCurrent: 9, canId: 2 }), /try again in/);
    await bench.run('write-parameters', { maxCurrent: 9 });
    bench.onReply = (reply) => (reply.uuid ? { ...reply, uuid: 'B'.repeat(24) } : reply);
    await bench.run('write-parameters', { canId: 2 });
    assert.equal(bench.drive.flashWrites, 3);
  });

  it('say in words what an import does not write, before it is confirmed', async () => {
    const bench = serialBench({ firmware: 'v3' });
    const file = MOTOR_FILE.replace('<motor_brand>', '<l_curent_min>-5</l_curent_min><motor_brand>');
    const { warnings } = await bench.run('diff', file);
    assert.equal(warnings.length, 3);
    assert.match(warnings[0], /foc_encoder_offset, foc_motor_r.* not written.*includeCalibration/);
    assert.match(warnings[1], /MIT limits .*t_pid_kp_max.* not written.*vendor's tool/);
    assert.match(warnings[2], /l_curent_min.* not written/);
    await assert.rejects(bench.run('import', file, { confirmed: false }), ({ message }) =>
      warnings.every((warning) => message.includes(warning)),
    );
  });

  it("are exported with the last import's notes, and with its MIT limits only if the drive holds those numbers", async () => {
    const exported = async (firmware, limits) => {
      const bench = serialBench({ firmware });
      const elements = Object.fromEntries(limits.map((limit, index) => [`t_pid_${index}`, limit]));
      await bench.run('import', xml('MCConfiguration', { pwm_mode: 1, motor_brand: 'Knee', typo: 1, ...elements }));
      return Object.keys((await bench.run('export-motor')).file.extras);
    };
    const shipped = [-50, 50, 500, 0, 50, 0, -50, 50, 50, -50];
    assert.deepEqual(await exported('v3', shipped), ['motor_brand', ...shipped.map((_, index) => `t_pid_${index}`)]);
    assert.deepEqual(await exported('v3', shipped.with(1, 10)), ['motor_brand']);
    assert.deepEqual(await exported('servo', shipped), ['motor_brand']);
  });

  it('come back from a backup even when they were outside the usual ranges', async () => {
    const app = patchParameters('app', serialBench().drive.block('app'), { send_can_status_rate_hz: 0 });
    const bench = serialBench({ blocks: { app } });
    const { backups } = await bench.run('write-parameters', { statusRate: 50 });
    const backup = readFileSync(backups[0], 'utf8');
    bench.clock.advance(5000);
    await assert.rejects(bench.run('restore', backup.replace('_rate_hz>0<', '_rate_hz>9000<')), /from 1 to 2000/);
    await bench.run('restore', backup);
    assert.deepEqual(bench.drive.block('app'), app);
  });

  it('are restored only from a backup, on a drive that gives no UUID too', async () => {
    const bench = serialBench();
    bench.onReply = (reply) => ({ ...reply, uuid: undefined });
    await assert.rejects(bench.run('restore', MOTOR_FILE), /not a backup/);
    const { backups } = await bench.run('write-parameters', { canId: 1 });
    bench.clock.advance(5000);
    assert.equal((await bench.run('restore', readFileSync(backups[0]))).written, true);
  });

  it('keep their calibration, origins and baud rate through an import, unless asked', async () => {
    const bench = serialBench();
    const { skipped } = await bench.run('import', MOTOR_FILE);
    assert.deepEqual(skipped, [
      { parameter: 'foc_encoder_offset', reason: 'calibration' },
      { parameter: 'foc_motor_r', reason: 'calibration' },
      { parameter: 't_pid_kp_max', reason: 'not-on-drive' },
    ]);
    assert.deepEqual([bench.stored('motor').l_current_max, bench.stored('motor').foc_encoder_offset], [20, 0]);
    const app = xml('APPConfiguration', { 'imu_conf.rot_pitch': 40, app_uart_baudrate: 9600 });
    assert.equal((await bench.run('import', app)).written, false);

    await bench.run('import', app, { includeCalibration: true });
    assert.deepEqual([bench.stored('app')['imu_conf.rot_pitch'], bench.stored('app').app_uart_baudrate], [40, 921600]);
  });

  it('warn of a file for another model', async () => {
    const { warnings } = await serialBench().run('diff', xml('MCConfiguration', { foc_encoder_ratio: 14 }));
    assert.match(warnings.join(), /another model/);
  });

  it('come back bit for bit from a backup, but not from that of another drive', async () => {
    const bench = serialBench({ firmware: 'v3' });
    const before = bench.drive.block('motor');
    const { backups } = await bench.run('import', MOTOR_FILE, { includeCalibration: true });
    const backup = readFileSync(backups[0], 'utf8');
    await assert.rejects(bench.run('restore', backup.replace('UUID: A0', 'UUID: B0')), /another drive/);
    await assert.rejects(bench.run('restore', MOTOR_FILE), /not a backup/);
    bench.clock.advance(5000);
    await bench.run('restore', backup);
    assert.deepEqual(bench.drive.block('motor'), before);
  });

  for (const name of ['AK40-10_V2.McParams', 'AK40-10_V2.AppParams', 'AKA60-6_V3.McParams', 'AKA60-6_V3.AppParams']) {
    it(`survive the import and export of the vendor's ${name}`, async function () {
      const input = readFileSync(samplePath(this, name));
      const bench = serialBench({ firmware: name.includes('V3') ? 'v3' : 'servo' });
      await bench.run('import', input, { includeCalibration: true });
      const { file } = await bench.run(name.includes('Mc') ? 'export-motor' : 'export-app');
      assert.deepEqual(parseParameterFile(formatParameterFile(file)), parseParameterFile(input));
    });
  }
});
