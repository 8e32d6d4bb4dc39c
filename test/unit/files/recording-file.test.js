const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parse } = require('csv-parse/sync');
const { RecordingFile } = require('../../../dist/lib/files/recording-file');
const { nameCell, telemetryHeader, telemetryRow } = require('../../../dist/lib/files/telemetry-csv');

describe('a recording’s file', () => {
  let folder;
  beforeEach(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-file-'))));
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  function create(name) {
    const file = new RecordingFile({ path: path.join(folder, name), datedName: 'dated.csv' });
    file.append('new\n');
    file.close();
    return path.relative(folder, file.path).replaceAll(path.sep, '/');
  }

  it('never takes the place of another, nor follows a link to make one', () => {
    fs.writeFileSync(path.join(folder, 'run.csv'), 'old');
    fs.symlinkSync(path.join(folder, 'elsewhere'), path.join(folder, 'run-2.csv'));
    assert.deepEqual([create('run.csv'), create('run.csv')], ['run-3.csv', 'run-4.csv']);
    assert.equal(fs.readFileSync(path.join(folder, 'run.csv'), 'utf8'), 'old');
    assert.equal(fs.existsSync(path.join(folder, 'elsewhere')), false);
  });

  it('gets a dated name in a folder, which is made if need be', () => {
    assert.deepEqual(['a/b/', 'a/b', 'c/log'].map(create), ['a/b/dated.csv', 'a/b/dated-2.csv', 'c/log']);
  });
});

describe('telemetry as CSV', () => {
  const sample = { timestamp: 1700000000000.5, units: 'deg', state: 'active', fault: null };
  const row = (changes, units = 'deg') => telemetryRow({ ...sample, ...changes }, 1500, 'arm', units);

  it('has the units in its header', () => {
    assert.equal(
      telemetryHeader('deg'),
      '\uFEFFtime (s),timestamp,actuator,state,position (deg),velocity (rpm),current (A),torque (Nm),temperature (C),voltage (V),target (deg),limit,fault\n',
    );
    assert.match(telemetryHeader('rad'), /position \(rad\),velocity \(rad\/s\),.*,target \(rad\),/);
  });

  it('leaves out what is not known, and keeps a zero', () => {
    const readings = { position: -2.3, velocity: 0, current: 1.5, temperature: 53, target: 90, limit: 'current' };
    assert.equal(row(readings), '1.500000,1700000000000.5,arm,active,-2.3,0,1.5,,53,,90,current,\n');
    assert.match(row({ position: 3200, saturated: true, velocity: 5 }), /,active,,5,/);
    assert.match(row({ state: 'tripped', fault: { code: 'stall' } }), /,tripped,,,,,,,,,stall\n$/);
  });

  it('converts an actuator whose units are not the file’s', () => {
    assert.match(row({ units: 'rad', position: Math.PI, velocity: Math.PI, target: -Math.PI }), /,180,30,,,,,-180,/);
  });

  it('keeps any name text, and in one cell', () => {
    const names = ['=1+1', '+a', '-a', '@a', '\ta', '\ra', "'a", 'a,"b"\nc', 'Ellbogen ü'];
    const cells = parse(names.map((name) => `${nameCell(name)},x\n`).join(''), { record_delimiter: '\n' });
    assert.deepEqual(
      cells,
      names.map((name, index) => [index < 7 ? `'${name}` : name, 'x']),
    );
  });
});
