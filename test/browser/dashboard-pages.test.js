const assert = require('node:assert/strict');
const { useDashboard } = require('../support/dashboard');
const { until } = require('../support/until');

const MARKUP = '<b>bold & <img src=x>';
const rowsOf = (csv) =>
  csv
    .split(/\r\n/)
    .filter(Boolean)
    .map((line) => line.split(','));

describe('the MIT tuning page', function () {
  this.timeout(120000);
  const bench = useDashboard(['mit']);
  const elbow = (test) => bench.sample('Elbow', test);

  it('does not start the motor for a change of gain', async () => {
    const panel = await bench.open('mit');
    await until(async () => (await panel.valueOf('kp')) === 10);
    await bench.nothingMoves(() => panel.drag('kp', 15));
  });

  it('measures a step, which overshoots once the damping is low', async () => {
    const panel = await bench.open('mit');
    await panel.drag('kd', 1);
    await panel.press('Step');
    await panel.reads('Step test', /Rise, 10 to 90 % \d+ ms Overshoot 0 %/);
    const points = await panel.charted('Last step');
    assert.ok(points.every(({ target }) => target === 20));
    assert.ok(Math.abs(points.at(-1).position - 20) < 2);

    await panel.drag('kd', 0.05);
    await panel.press('Step');
    await panel.reads('Step test', /Overshoot [1-9]\d? %/);
  });

  it('follows position and torque, and takes the torque off when it stops', async () => {
    const panel = await bench.open('mit');
    const target = await panel.drag('Position', -60);
    await elbow(({ position }) => Math.abs(position - target) < 3);
    await until(async () => (await panel.charted('Target against response')).some((point) => point.position < -55));
    await panel.drag('Torque', 2);
    await elbow(({ position }) => position > target + 5);
    await panel.press('Stop');
    await panel.shows('idle');
    await until(async () => (await panel.valueOf('Torque')) === 0);
  });
});

describe('the Waveforms page', function () {
  this.timeout(120000);
  const bench = useDashboard(['waveforms'], {
    edit: (nodes) => nodes.find(({ name }) => name === 'Batches').wires[0].push('batches'),
  });

  it('charts every sample, and downloads them all as CSV', async () => {
    const panel = await bench.open('waveforms');
    await panel.press('Out and back');
    const charted = await until(async () => {
      const velocities = (await panel.charted('Velocity')).map(({ velocity }) => velocity);
      return Math.min(...velocities) < -20 && velocities;
    });
    const { name, text } = await panel.download('Download the last minute');

    const [header, ...rows] = rowsOf(text);
    assert.match(name, /^waveforms-[\dT-]+Z\.csv$/);
    assert.deepEqual(header.slice(0, 4), ['time (s)', 'position (deg)', 'target (deg)', 'velocity (rpm)']);
    assert.ok(rows.every((row) => row.length === header.length));
    const downloaded = rows.map((row) => Number(row[3]));
    assert.ok(Math.min(...downloaded) < -20);
    const sent = () => bench.nodeRed.messages('batches').flatMap(({ payload }) => payload.map((each) => each.velocity));
    await until(() => sent().join().includes(downloaded.join()) && sent().join().includes(charted.join()));
  });

  it('plays the sine, and keeps no more samples while it is frozen', async () => {
    const panel = await bench.open('waveforms');
    await panel.page.getByText('Freeze').click();
    const frozen = await panel.download('Download the last minute');
    await Promise.all([bench.sample('Shoulder', ({ target }) => target > 25 && target < 45), panel.press('Sine')]);
    await panel.press('Stop');
    await panel.shows('idle');
    assert.equal((await panel.download('Download the last minute')).text, frozen.text);
  });
});

describe('the Fleet page', function () {
  this.timeout(120000);
  const bench = useDashboard(['fleet'], {
    edit: (nodes) => (nodes.find(({ type, name }) => type === 'ak-actuator' && name === 'Wrist').name = MARKUP),
  });
  const reset = (panel, name) => panel.card('Actuators').getByRole('row', { name }).getByRole('button').click();

  it('lists every actuator, keeps a history of faults, and resets one at a time', async () => {
    const panel = await bench.open('fleet');
    await panel.reads('Actuators', /<b>bold & <img src=x> idle 25 – Reset Elbow idle 25 – Reset Shoulder idle 25 –/);
    await panel.press('Overheat Shoulder');
    await panel.reads('Actuators', /Shoulder tripped [89]\d over-temperature/);
    await reset(panel, 'Shoulder');
    await panel.refuses(/Shoulder: .*°C/);
    await panel.press('Encoder fault on Wrist');
    await panel.page.locator('.ak-detail', { hasText: `${MARKUP}: The drive cannot read its encoder` }).waitFor();

    await panel.press('Put them all right');
    await panel.reads('Actuators', /Shoulder tripped 25/);
    await reset(panel, 'Shoulder');
    await panel.reads('Actuators', /src=x> tripped 25 encoder .* Shoulder idle/);
    await panel.reads(
      'Fault history',
      /Shoulder over-temperature cleared .*<img src=x> encoder: .* over-temperature: 9/,
    );
    await panel.press('Reset');
    await panel.shows('idle');
  });

  it('shows no temperature for a drive that is offline', async () => {
    const panel = await bench.open('fleet');
    await panel.press('Unplug Elbow');
    await panel.reads('Actuators', /Elbow offline – [a-z]/);
    await panel.shows('offline');
    await panel.press('Clear the history');
    await panel.reads('Fault history', /No data/);
  });
});

describe('the Teach and repeat page', function () {
  this.timeout(120000);
  const bench = useDashboard(['teach']);
  const elbow = (test) => bench.sample('Elbow', test);

  it('records a joint that is pushed, and repeats the move', async () => {
    const panel = await bench.open('teach');
    await panel.press('Play');
    await panel.refuses('There is no path yet');
    await panel.press('Record');
    await panel.reads('2. The path', /Recording… [1-9]/);
    await panel.press('Push +');
    await until(async () => (await panel.charted('Position')).some(({ position }) => position > 20));
    await panel.press('Finish');
    await panel.reads('2. The path', /Recording of \d/);
    await panel.shows('idle');

    const [header, ...rows] = rowsOf((await panel.download('Download the path')).text);
    assert.deepEqual(header, ['time (s)', 'position (deg)']);
    assert.ok(Math.abs(rows[0][1]) < 1 && rows.at(-1)[1] > 20);
    await Promise.all([elbow(({ position }) => position < 3), panel.press('Play')]);
    await panel.reads('Position', /Played: 100% done/);
    await elbow(({ position }) => Math.abs(position - rows.at(-1)[1]) < 3);
    await panel.press('Stop');
    await panel.shows('idle');
  });

  it('plays an uploaded file as a spreadsheet saves it, only when asked', async () => {
    const panel = await bench.open('teach');
    const file = Buffer.from('\ufeffTime (ms);Angle (rad)\r\n0;0\r\n1000;-0,25\r\n2000;-0,5\r\n', 'utf16le');
    await bench.nothingMoves(() => panel.upload(`${MARKUP}.csv`, file));
    await panel.reads('2. The path', /Loaded <b>bold & <img src=x>\.csv/);
    await panel.press('Play');
    await elbow(({ target }) => Math.abs(target + 28.65) < 0.01);
    await panel.press('Stop');
    await panel.shows('idle');
  });

  it('names the row of a file that it cannot play', async () => {
    const panel = await bench.open('teach');
    await panel.upload('typo.csv', 'time,position\n0,0\n1,ten\n');
    await panel.reads('2. The path', /typo\.csv/);
    await bench.nothingMoves(async () => {
      await panel.press('Play');
      await panel.refuses(/(row|line) 3.*ten/i);
    });
  });
});
