const assert = require('node:assert/strict');
const { PHONE, useDashboard } = require('../support/dashboard');
const { until } = require('../support/until');

const near = (value, wanted, by) => Math.abs(value - wanted) <= by;

describe('the Servo page', function () {
  this.timeout(120000);
  const bench = useDashboard(['servo'], {
    edit: (nodes) => nodes.find(({ type }) => type === 'ak-servo').wires[0].push('sent'),
  });
  const shoulder = (test) => bench.sample('Shoulder', test);
  const lastSent = () => bench.nodeRed.messages('sent').at(-1);

  it('moves to where the slider is dragged, shows it, and sets the origin there', async () => {
    const panel = await bench.open('servo');
    const target = await panel.drag('Position', 90);
    assert.ok(near(target, 90, 3));
    await shoulder(({ position }) => near(position, target, 0.5));
    await panel.reads('Readings', /Position -180 180 (8[6-9]|9[0-3])(\.\d)? deg.* 2\d °C/);
    await until(async () => (await panel.charted('Readings')).some(({ position }) => near(position, target, 0.5)));

    await panel.press('Set origin here');
    await shoulder(({ position, state }) => near(position, 0, 0.5) && state === 'idle');
    await until(async () => (await panel.valueOf('Position')) === 0);
  });

  it('drives every mode, and leaves only the slider in use off zero', async () => {
    const panel = await bench.open('servo');
    const velocity = await panel.drag('Velocity', 30);
    await shoulder((sample) => near(sample.velocity, velocity, 2));
    await panel.drag('Duty', -5);
    await shoulder((sample) => sample.velocity < -5);
    await until(async () => (await panel.valueOf('Velocity')) === 0);

    for (const [label, unit, wanted] of [
      ['Torque', 'Nm', 0.15],
      ['Current', 'A', -0.15],
      ['Brake', 'A', 2],
    ]) {
      const value = await panel.drag(label, wanted);
      await until(() => lastSent().payload[label.toLowerCase()] === `${value} ${unit}`);
    }
    await panel.drag('Handbrake', 1);
    await panel.refuses(/R-link/);
    await until(async () => (await panel.valueOf('Handbrake')) === 0);
    assert.notEqual(await panel.valueOf('Brake'), 0);

    await panel.press('Set origin here');
    await panel.shows('idle');
    await panel.page.getByText('Direct, at').click();
    const target = await panel.drag('Position', 20);
    await shoulder(({ position }) => near(position, target, 0.5));
    assert.equal(lastSent().payload.direct, true);
    await panel.page.getByText('Direct, at').click();
    await panel.press('Release');
    await panel.shows('idle');
  });

  it('latches on the emergency stop, says why it refuses, and stays still on reset', async () => {
    const panel = await bench.open('servo');
    await panel.drag('Velocity', 20);
    await panel.shows('active');
    await panel.press('Emergency stop');
    await panel.shows('tripped');
    await bench.nothingMoves(async () => {
      await panel.drag('Position', -40);
      await panel.refuses(/^\s*Shoulder: tripped \(emergency-stop\)/);
      await panel.press('Reset');
      await panel.shows('idle');
    });
  });

  it('jogs while held, each time for 300 ms at most, until the finger lifts', async () => {
    const panel = await bench.open('servo');
    await Promise.all([shoulder(({ velocity }) => velocity < -5), panel.hold('Jog −')]);
    const jog = bench.nodeRed.messages('sent').findLast(({ topic }) => topic === 'jog');
    assert.deepEqual([jog.payload, jog.ttl], [{ velocity: '-10 rpm' }, 300]);
    await panel.page.mouse.up();
    await until(() => lastSent().payload === 'stop');
    await shoulder(({ state }) => state === 'idle');
    await bench.nothingMoves(() => {});
  });

  it('stops jogging when the tab closes', async () => {
    const panel = await bench.open('servo');
    await Promise.all([shoulder(({ velocity }) => velocity > 5), panel.hold('Jog +')]);
    await panel.page.close();
    await shoulder(({ state, velocity }) => state === 'idle' && velocity === 0);
    await bench.nothingMoves(() => {});
  });

  it('does not take up a jog again when someone else resets a trip', async () => {
    const [other, panel] = [await bench.open('servo'), await bench.open('servo')];
    await Promise.all([shoulder(({ velocity }) => velocity > 5), panel.hold('Jog +')]);
    await other.press('Emergency stop');
    await panel.shows('tripped');
    await panel.page.locator('.ak-jog .held').waitFor({ state: 'detached' });
    await bench.nothingMoves(async () => {
      await other.press('Reset');
      await panel.shows('idle');
    });
  });

  it('ignores a touch on a slider that misses the knob', async () => {
    const panel = await bench.open('servo', PHONE);
    const knob = await panel.knob('Position').boundingBox();
    await bench.nothingMoves(() => panel.page.touchscreen.tap(knob.x + 70, knob.y + knob.height / 2));
    await panel.drag('Position', 30);
    await panel.shows('active');
    await panel.press('Stop');
    await panel.shows('idle');
  });

  it('shows no reading, and says why, once the drive is offline', async () => {
    await bench.nodeRed.deploy([...bench.flow(), { id: 'plug', type: 'ak-simulate', wires: [[]] }]);
    const panel = await bench.open('servo');
    await panel.reads('Readings', /0 100 2\d °C/);
    bench.nodeRed.send('plug', { actuator: 'Shoulder', payload: { power: false } });
    await panel.page.locator('.ak-bar[data-state="offline"] .ak-detail', { hasText: 'Shoulder: ' }).waitFor();
    await panel.reads('Readings', /Position -180 180 deg .* 0 100 °C/);
  });

  it('still means degrees, once its actuator is set to radians', async () => {
    const flow = bench.flow();
    flow.find(({ type }) => type === 'ak-actuator').units = 'rad';
    await bench.nodeRed.deploy(flow);
    const panel = await bench.open('servo');
    await panel.shows('idle');
    const target = await panel.drag('Position', 45);
    await shoulder(({ position, units }) => units === 'rad' && near(position, (target * Math.PI) / 180, 0.01));
    await panel.reads('Readings', /Position -180 180 4\d(\.\d)? deg/);
  });
});
