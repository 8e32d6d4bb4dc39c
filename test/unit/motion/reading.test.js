const assert = require('node:assert/strict');
const fc = require('fast-check');
const { readControl, readScript } = require('../../../dist/lib/files/motion-payload');
const { inSlices } = require('../../../dist/lib/motion/slices');
const { DEGREE, RPM, actuator, csv, read } = require('../../support/motion');

const arm = [actuator('shoulder'), actuator('elbow', { units: 'rad' }), actuator('Wrist 2')];
const rounded = (values, unit = 1) => values && Array.from(values, (value) => Number((value / unit).toFixed(6)) + 0);
const refuses = (payload, message, ...rest) =>
  assert.throws(() => read(payload, ...rest), { code: 'AK_BAD_INPUT', message });

/** A trajectory in seconds, degrees and rpm, by actuator. */
function table(...args) {
  const { actuators, series } = read(...args);
  const columns = ({ time, position, velocity, torque }) =>
    [rounded(time), rounded(position, DEGREE), rounded(velocity, RPM), rounded(torque)].filter(Boolean);
  return Object.fromEntries(actuators.map(({ name }, axis) => [name, columns(series[axis])]));
}

describe('reading a trajectory from CSV', () => {
  const clean = 'time,position\n0,0\n0.5,22.5\n2,-90\n';
  const expected = {
    joint: [
      [0, 0.5, 2],
      [0, 22.5, -90],
    ],
  };
  const degrees = clean.replace('position', 'position (°)');
  const forms = {
    'plain text': clean,
    'no final newline': clean.trim(),
    CRLF: clean.replaceAll('\n', '\r\n'),
    'CR alone': clean.replaceAll('\n', '\r'),
    tabs: clean.replaceAll(',', '\t'),
    'semicolons and decimal commas': clean.replaceAll(',', ';').replaceAll('.', ','),
    'quoted decimal commas': '"time","position"\n0,0\n"0,5", "22,5"\n2,-90',
    'three decimals after a comma': 't;pos\n0,000;0,000\n0,500;22,500\n2,000;-90,000',
    'a byte-order mark': Buffer.from(`\uFEFF${clean}`),
    'a byte-order mark in text': `\uFEFF${clean}`,
    'UTF-16': Buffer.from(`\uFEFF${degrees}`, 'utf16le'),
    'big-endian UTF-16 without a mark': Buffer.from(degrees, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(degrees, 'latin1'),
    'a title': `Swing of the 5" arm, time, and angle\nsep=,\n,\n${clean}`,
    'blank rows and comments': 'time,position\n\n0,0\n , \n# halfway\n0.5,22.5\n,\n2,-90\n\n\n',
    'a header as a comment': `# ${clean}`,
    'capitals and spaces': ' TIME , Angle \n 0 , 0 \n 0.5 , +22.5 \n 2 , −90 ',
    'swapped columns': 'pos,t\n0,0\n22.5,0.5\n-90,2',
    'row numbers, remarks and a trailing separator': ',time,position,why,\n0,0,0,start,\n1,0.5,22.5,"a,\nb",\n2,2,-90',
    exponents: 'time,position\n0.0e+00,0\n5E-1,2.25e1\n2,-9e1',
    'units after underscores': 'time_ms,angle_deg\n0,0\n500,22.5\n2000,-90',
    'units in camel case': 'timeMs,angleDeg\n0,0\n500,22.5\n2000,-90',
    'units in brackets': 'Time [µs],Position (rev)\n0,0\n500000,0.0625\n2e6,-0.25',
    'units on a second line': 'time,position\nms,[turns]\n0,0\n500,0.0625\n2000,-0.25',
    'units in a comment': 'time,position\n# ms, turns\n0,0\n500,0.0625\n2000,-0.25',
    'units above the header': '# ms,rev\ntime,position\n0,0\n500,0.0625\n2000,-0.25',
    'a unit for the position alone': 'time,position\n,rev\n0,0\n0.5,0.0625\n2,-0.25',
    'comments that only resemble units': '# min,max\ntime,position\n# min,max\n0,0\n  # deg\n0.5,22.5\n2,-90',
    'a column of units that agrees': 'time,position,unit\n0,0,deg\n0.5,22.5,\n2,-90,°',
    'units in the cells': 'time,position\n0 s,0\n500 ms,22.5°\n2s,-0.25 rev',
    'grouped digits': 'time (us),position\n0,0\n"500,000.0",22.5\n2 000 000,-90',
    'seconds since 1970': 'timestamp,position\n1790000000,0\n1790000000.5,22.5\n1790000002,-90',
  };
  for (const [form, payload] of Object.entries(forms))
    it(`reads ${form}`, () => assert.deepEqual(table(payload), expected));

  it('lets the header’s units, then msg.units, override the actuator’s', () => {
    const [, position, velocity] = table('t,position (rad),vel_rad_s\n0,0,0\n1,3.14159265359,3.14159265359').joint;
    assert.deepEqual([position[1], velocity[1]], [180, 30]);
    assert.equal(table('t,pos,vel (erpm)\n0,0,0\n1,9,1890').joint[2][1], 10);
    assert.equal(table('t,pos\n0,0\n1,3.14159265359', undefined, { units: 'rad' }).joint[1][1], 180);
    assert.equal(table('t,pos_deg\n0,0\n1,90', undefined, { units: 'rad' }).joint[1][1], 90);
  });

  it('reads columns by actuator name, each in its own units', () => {
    const text =
      'time,Shoulder,elbow,shoulder velocity,torque_elbow,wrist_2.pos (rad)\n0,0,0,0,1,0\n1,90,3.14159265359,5,2,0';
    assert.deepEqual(table(text, arm, { own: undefined }), {
      shoulder: [
        [0, 1],
        [0, 90],
        [0, 5],
      ],
      elbow: [
        [0, 1],
        [0, 180],
        [1, 2],
      ],
      'Wrist 2': [
        [0, 1],
        [0, 0],
      ],
    });
  });

  it('gives the same rows wherever its pieces are cut', () => {
    const property = fc.property(fc.nat(200), fc.constantFrom('utf8', 'utf16le', 'latin1'), (padding, encoding) => {
      const text = csv('time,position,note', 600, 0.25, (_, row) => [`${row}°`, '"é\r\nè"']).replace(
        /\n(?=\d)/g,
        '\r\n',
      );
      const [{ position, row }] = read(Buffer.from(`${'x'.repeat(padding)}\r\n${text}`, encoding)).series;
      assert.deepEqual(rounded(position, DEGREE), [...Array(600).keys()]);
      assert.equal(row[599], 602);
    });
    fc.assert(property, { seed: 6, numRuns: 25 });
  });

  it('finds a Windows-1252 character that comes late in the file', () => {
    const text = `${csv('time,position', 3000, 1, () => 0)}\n3000,90°`;
    assert.equal(table(Buffer.from(text, 'latin1')).joint[1][3000], 90);
  });

  const refusals = {
    'no header': ['0,0\n1,90', /no header with a time column/],
    'no position': ['time,velocity\n0,0\n1,9', /no position/],
    'one row': ['time,position\n0,0', /two rows/],
    'a misspelt column': ['time,position,torqe\n0,0,0\n1,9,1', /"torqe" is not time/],
    'two position columns': ['time,pos,angle\n0,0,0\n1,9,9', /"pos" and "angle" both/],
    'an unknown unit': ['time,position (mm)\n0,0\n1,9', /cannot be in "mm"/],
    'an unknown unit of time': ['time (frames),position\n0,0\n1,9', /cannot be in "frames"/],
    'a column of units that disagrees': ['time,position,Unit\n0,0,deg\n1,1,rad', /row 3: the unit is "rad"/],
    'a line of units that disagrees': ['time,pos (rad)\ns,deg\n0,0\n1,9', /"pos \(rad\)" disagrees with "deg"/],
    'numbers without a heading': ['time,,position\n0,0,0\n1,5,9', /column 2 has a number in row 2 but no heading/],
    'ditto marks': ['time,position,note\n0,0,up\n1,5,"\n2,9,"\n3,0,down', /row 3 opens a quotation mark that takes/],
    'an empty cell': ['time,position\n0,0\n1,\n2,9', /row 3: position is ""/],
    'a missing cell': ['time,position\n0,0\n1\n2,9', /row 3: position is missing/],
    'text for a number': ['time,position\n0,0\n1,NaN', /row 3: position is "NaN"/],
    'a spreadsheet’s error': ['time,position\n0,0\n#DIV/0!,5\n2,9', /row 3: time is "#DIV/],
    'a line that was cut short': ['time,position,torque\n0,0,0\n1,9', /row 3: torque is missing/],
    'a hexadecimal number': ['time,position\n0,0\n1,0x10', /row 3: position/],
    'an infinite number': ['time,position\n0,0\n1,1e999', /row 3: position/],
    'a repeated time': ['time,position\n0,0\n1,1\n1,2', /row 4: time "1" is not after that of row 3/],
    'a time of day': ['time,position\n10:00:00,0\n10:00:01,1', /row 2: time is "10:00:00"/],
    'milliseconds since 1970': ['timestamp,position\n1790000000000,0\n1790000000010,1', /time \(ms\)/],
    'a comma that may mark thousands': [
      'time;position\n0;0\n1;1,500',
      /"1,500" in row 3 is ambiguous; write 1.500 or 1500/,
    ],
    'a point among decimal commas': ['time;position\n0;0\n0,5;1.500', /"1.500" in row 3 has a point/],
    'decimal commas between commas': ['time,position\n0,0\n0,5,22,5', /row 3 has 4 values for 2 headings/],
    'an unclosed quote': ['time,position\n0,0\n1,"9\n2,0', /row 3 opens a quotation mark/],
    'an endless line': ['9'.repeat(100_000), /over 65536 characters/],
    'a workbook': [Buffer.from('PK\x03\x04abc'), /save the sheet as CSV/],
    'an empty file': [Buffer.alloc(0), /empty/],
  };
  for (const [what, [payload, message]] of Object.entries(refusals))
    it(`refuses ${what}`, () => refuses(payload, message));

  it('refuses a position column when there is no actuator for it', () => {
    refuses(clean, /"position" is for one actuator/, arm, { own: undefined });
    refuses('time,shoulder,elbow,velocity\n0,0,0,0\n1,1,1,1', /unclear whose "velocity"/, arm);
  });

  it('takes velocities for degrees per second, with a warning, when the positions prove it', () => {
    const { series, warnings } = read(csv('time,pos,vel', 100, 0.01, (time) => [Math.sin(time), Math.cos(time)]));
    assert.equal(series[0].velocity[0].toFixed(9), DEGREE.toFixed(9));
    assert.match(warnings[0], /If it is in radians, set msg.units to "rad"/);
    assert.deepEqual(read(csv('time,pos,vel', 100, 0.01, (time) => [60 * time, 10])).warnings, []);
  });

  it('refuses velocities that contradict the positions', () => {
    const text = csv('time,position (deg),velocity (rad/s)', 100, 0.01, (time) => [60 * time, 10]);
    refuses(text, /the velocity is 95.493 rpm but the positions change by 10 rpm/);
  });

  it('refuses too many rows before it parses any', () => {
    refuses(`time,position\n${'x\n'.repeat(2_000_200)}`, /more than 2,000,000 rows/);
    refuses(Buffer.alloc(250_000_001), /over 250 MB/);
    const many = Array.from({ length: 20 }, (_, index) => actuator(`j${index}`));
    refuses(`time,${many.map(({ name }) => name)}\n${'x\n'.repeat(400_001)}`, /more than 400,000 rows/, many);
  });

  it('lets the event loop turn while it reads, and can be abandoned', async () => {
    const text = csv('time,position', 100_000, 0.001, Math.sin);
    let abandoned = false;
    setImmediate(() => (abandoned = true));
    const reading = inSlices(readScript(text, { all: arm, own: arm[0] }), () => assert.ok(!abandoned, 'abandoned'));
    await assert.rejects(reading, /abandoned/);
  });
});

describe('reading a recording', () => {
  const HEADER =
    '\uFEFFtime (s),timestamp,actuator,state,position (deg),velocity (rpm),current (A),torque (Nm),temperature (C),voltage (V),target (deg),limit,fault';
  const recording = (...rows) =>
    Buffer.from(
      [
        HEADER,
        ...rows.map(([time, name, position]) => `${time},1790000000000,${name},idle,${position},1,,2,30,,,,`),
      ].join('\n'),
    );

  it('separates interleaved actuators, and has each wait while it has no rows', () => {
    const file = recording(
      [0, 'shoulder', ''],
      [1, 'shoulder', 1],
      [1.5, 'elbow', 5],
      [2, 'shoulder', ''],
      [2.5, ' Elbow', 6],
      [3, 'shoulder', 2],
    );
    assert.equal(read(file, arm).recorded, true);
    assert.deepEqual(table(file, arm), {
      shoulder: [
        [0, 2],
        [1, 2],
      ],
      elbow: [
        [0, 0.5, 1.5, 2],
        [5, 5, 6, 6],
      ],
    });
  });

  it('plays one actuator’s recording on the node’s own, or else on the one it names', () => {
    const file = (name) => recording([0, name, 0], [1, name, 9]);
    assert.deepEqual(Object.keys(table(file('elbow'), arm)), ['shoulder']);
    assert.deepEqual(Object.keys(table(file('long gone'), arm)), ['shoulder']);
    assert.deepEqual(Object.keys(table(file('elbow'), arm, { own: undefined })), ['elbow']);
    refuses(recording([0, 'elbow', 0], [1, 'knee', 9]), /"knee", but the actuators are shoulder, elbow/, arm);
  });

  it('does not give one actuator’s motion to another that was offline throughout', () => {
    const { actuators, warnings } = read(recording([0, 'shoulder', ''], [0, 'elbow', 0], [1, 'elbow', 9]), arm);
    assert.deepEqual(actuators, [arm[1]]);
    assert.match(warnings[0], /no position of "shoulder"/);
  });

  it('does not take a stray line for a drive that was offline', () => {
    refuses(`${recording([0, 'joint', 0], [1, 'joint', 9])}\nthe end`, /row 4: time \(s\) is "the end"/);
  });

  it('drops samples that arrived in one burst, but refuses two recordings joined together', () => {
    const file = recording([0, 'joint', 0], [0, 'joint', 1], [1, 'joint', 2], [1.00001, 'joint', 3]);
    assert.deepEqual(table(file), {
      joint: [
        [0, 1],
        [0, 2],
      ],
    });
    refuses(recording([0, 'joint', 0], [1, 'joint', 1], [0, 'joint', 2]), /row 4: .* times must rise/);
  });

  it('takes the guard off a name that looks like a formula', () => {
    const file = recording([0, "'=a", 0], [0, "''b", 0], [1, "'=a", 9]);
    assert.deepEqual(Object.keys(table(file, [actuator('=a'), actuator("'b")])), ['=a', "'b"]);
  });
});

describe('reading other payloads', () => {
  const points = (...args) =>
    read(...args).points.map((point) => point.map((value) => value && rounded([value], DEGREE)[0]));

  it('reads a bare value, targets by name, and waypoints', () => {
    for (const payload of [90, '90', ' 90° ', '0,25 rev', { position: 90 }, [90]])
      assert.deepEqual(points(payload), [[90]]);
    assert.deepEqual(points({ shoulder: '0.5 rev', elbow: Math.PI, wrist_2: '1,5' }, arm), [[180, 180, 1.5]]);
    assert.deepEqual(points([{ shoulder: 1 }, { elbow_deg: 2 }], arm), [
      [1, undefined],
      [undefined, 2],
    ]);
  });

  it('reads the objects that the csv node makes', () => {
    const rows = [{ '\uFEFFTime (ms)': 0, Pos: 0 }, {}, { '\uFEFFTime (ms)': 500, Pos: '22,5' }];
    assert.deepEqual(table(rows), {
      joint: [
        [0, 0.5],
        [0, 22.5],
      ],
    });
    refuses(
      [0, 1].map((time) => ({ time, position: time, units: 'rad' })),
      /row 1: the unit is "rad"/,
    );
    refuses([{ 'time;position': '0;0' }], /csv node's separator/);
    refuses([{ time: 0, position: 0 }, { time: 1 }], /row 2: position is missing/);
    refuses({ time: 0, position: 0 }, /one row of a trajectory/);
  });

  it('never takes nothing, or a misspelling, for zero', () => {
    for (const payload of [
      null,
      undefined,
      '',
      true,
      NaN,
      {},
      [],
      [null],
      [[0, 1]],
      'paus',
      '1,500',
      new Date(),
      Array(2),
    ]) {
      refuses(payload, /./);
    }
    for (const value of [null, undefined, '', true, NaN, [], {}]) refuses({ shoulder: value }, /shoulder is/, arm);
    refuses({ shoulder: 1, elbw: 2 }, /"elbw" .*shoulder, elbow, Wrist 2/, arm);
    refuses(
      [
        { time: 0, shoulder: 1, elbw: '1 rad' },
        { time: 1, shoulder: 1, elbw: '2 rad' },
      ],
      /"elbw"/,
      arm,
    );
    refuses({ position: 90, velocity: 10 }, /msg.velocity/);
    refuses('{"shoulder": 90}', /json node/);
    refuses(Array(1001).fill(0), /more than 1000 waypoints/);
  });

  it('refuses a name that two actuators share', () => {
    refuses({ KNEE: 1 }, /any of 2 actuators/, [actuator('knee'), actuator('Knee')]);
    assert.equal(read({ Knee: 1 }, [actuator('knee'), actuator('Knee')]).actuators[0].name, 'Knee');
  });

  it('knows the words that steer a motion', () => {
    const control = (payload, all = arm) => readControl(payload, () => ({ all }));
    assert.deepEqual(
      [' Pause', 'resume', 'STOP', { speed: '50 %' }, 90].map((payload) => control(payload)),
      ['pause', 'resume', 'stop', { speed: 0.5 }, undefined],
    );
    assert.equal(control({ speed: 2 }, [actuator('speed')]), undefined);
    assert.throws(() => control({ speed: 0 }), { code: 'AK_BAD_INPUT' });
  });
});
