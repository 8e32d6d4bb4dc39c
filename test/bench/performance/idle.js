const { fork } = require('node:child_process');
const { once } = require('node:events');
const { modelData } = require('../../../dist/lib/actuator/models');
const { systemClock } = require('../../../dist/lib/clock');
const { SimulatedSerialDrive } = require('../../../dist/lib/simulator/serial/drive');
const { createPty } = require('../../support/pty');
const { bus, simulated, telemetry } = require('./flows');
const { memoryRow } = require('./table');

async function rest(trial, connection) {
  const red = await trial.start([...connection, ...telemetry()]);
  await red.status('telemetry', 'idle');
  return trial.measure();
}

const onCan = (firmware) => (trial) => rest(trial, bus('bus', trial.farEnd({ firmware }), { firmware }));

function onRlink(trial) {
  const pty = createPty();
  const settings = { firmware: 'servo', motor: modelData('AK80-9', 'servo').motor };
  const drive = new SimulatedSerialDrive(systemClock, settings, pty.write);
  pty.onData((bytes) => drive.receive(bytes));
  trial.defer(() => (drive.close(), pty.close()));
  return rest(trial, [
    { id: 'rlink', type: 'ak-rlink', port: pty.path },
    { id: 'joint', type: 'ak-actuator', via: 'rlink', rlink: 'rlink', model: 'AK80-9' },
  ]);
}

async function bareReader(trial) {
  await trial.start([]);
  const reader = fork(require.resolve('./bare-reader'), [trial.farEnd().path]);
  const exited = once(reader, 'exit');
  trial.defer(() => (reader.kill(), exited));
  await Promise.race([once(reader, 'message'), exited.then(() => Promise.reject(new Error('The reader failed')))]);
  return trial.measure({ others: { reader: [reader.pid] } });
}

const contenders = {
  reader: bareReader,
  servo: onCan('servo'),
  MIT: onCan('mit'),
  'R-link': onRlink,
  simulator: (trial) => rest(trial, bus('bus', simulated(1))),
};

function rows({ reader, ...results }) {
  const target = { text: '< 2 %', met: (cpu) => cpu < 2 };
  const cpuRows = Object.entries(results).map(([name, rounds]) => ({
    measure: `Idle, ${name}: the link's CPU`,
    unit: '%',
    ours: rounds.map(({ cpu }) => cpu.link),
    baseline: name === 'servo' ? ['a bare serialport reader', reader.map(({ cpu }) => cpu.reader)] : undefined,
    target,
  }));
  return [...cpuRows, memoryRow('Idle', Object.values(results).flat())];
}

module.exports = { rounds: 3, share: 0.6, contenders, rows };
