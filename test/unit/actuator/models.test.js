const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const path = require('node:path');
const { MODELS, SOURCES } = require('../../../dist/lib/actuator/model-table');
const { MODEL_NAMES, findModel, modelData } = require('../../../dist/lib/actuator/models');
const { assertNear } = require('../../support/assert-near');

const rpm = (velocity) => Math.round((velocity * 30) / Math.PI);
const EVERY_ROW = Object.keys(MODELS).flatMap((name) =>
  ['servo', 'mit', 'v3'].map((firmware) => ({ name, firmware, ...modelData(name, firmware) })),
);

describe('the model table', () => {
  it('finds a model whatever the case, spaces and dashes', () => {
    for (const name of MODEL_NAMES) assert.equal(findModel(name), name);
    for (const name of ['ak80-9', ' AK 80 - 9 ', 'AK80_9', 'AK80–9']) assert.equal(findModel(name), 'AK80-9');
    for (const name of ['', 'AK80', 'AK80-80', 'constructor']) assert.equal(findModel(name), undefined);
  });

  it('refuses an unknown model, and lists the known ones', () => {
    assert.throws(() => modelData('AK80-80', 'mit'), { code: 'AK_BAD_CONFIG', message: /"AK80-80".*AK80-64/ });
  });

  it('guesses nothing about a custom model', () => {
    assert.deepEqual(modelData('Custom', 'mit'), { motor: {} });
  });

  it('lets model and firmware together choose the row', () => {
    const [mit, v3] = [modelData('AK10-9', 'mit'), modelData('AK10-9', 'v3')];
    assert.deepEqual(mit.ranges, { position: 12.5, velocity: 50, torque: 65, kp: 500, kd: 5 });
    assert.deepEqual(v3.ranges, { position: 12.56, velocity: 28, torque: 54, kp: 500, kd: 5 });
    assert.deepEqual([mit.motor.torqueConstant, mit.motor.peakTorque], [1.782, 48]);
    assert.deepEqual([v3.motor.torqueConstant, v3.motor.peakTorque], [1.3137, 53]);
    assert.deepEqual(modelData('AK10-9', 'servo').motor, mit.motor);
  });

  it('borrows ratings from the other generation and says so, but never borrows ranges', () => {
    for (const [name, firmware] of [
      ['AKE60-8', 'mit'],
      ['AK80-64', 'v3'],
    ]) {
      const { provenance, ranges } = modelData(name, firmware);
      assert.deepEqual([provenance.nearest, ranges], [true, undefined]);
    }
    assert.equal(modelData('AK80-64', 'mit').provenance.nearest, false);
  });

  it('makes 1 rad/s 1805 ERPM on an AK80-9', () => {
    const { gearRatio, polePairs } = modelData('AK80-9', 'servo').motor;
    assertNear((30 / Math.PI) * gearRatio * polePairs, 1805, 0.5);
  });

  it('has ratings that agree with each other and with the name of the model', () => {
    for (const { name, motor } of EVERY_ROW) {
      assert.equal(motor.gearRatio, Number(/-(\d+)/.exec(name)[1]), name);
      assert.ok(motor.ratedTorque < motor.peakTorque && motor.ratedCurrent < motor.peakCurrent, name);
      assert.ok(motor.ratedVelocity < motor.noLoadVelocity, name);
    }
  });

  it('is not changed by a caller who changes the result', () => {
    const first = modelData('AK80-9', 'mit');
    first.motor.gearRatio = first.ranges.torque = 0;
    const second = modelData('AK80-9', 'mit');
    assert.deepEqual([second.motor.gearRatio, second.ranges.torque], [9, 18]);
  });
});

describe('docs/models.md', () => {
  const text = readFileSync(path.join(__dirname, '../../../docs/models.md'), 'utf8');
  const tableUnder = (heading) =>
    text
      .split(/^#+ /m)
      .find((section) => section.startsWith(`${heading}\n`))
      .split('\n')
      .filter((line) => line.startsWith('|'))
      .slice(2)
      .map((line) =>
        line
          .split('|')
          .slice(1, -1)
          .map((cell) => cell.trim()),
      );
  const letter = (source) => String.fromCharCode(65 + Object.keys(SOURCES).indexOf(source));

  function cells({ name, motor, ranges, provenance }) {
    return [
      name,
      provenance.revision + (provenance.nearest ? ' †' : ''),
      `${motor.gearRatio}`,
      `${motor.polePairs}`,
      `${motor.ratedTorque} / ${motor.peakTorque}`,
      `${motor.ratedCurrent} / ${motor.peakCurrent}`,
      `${rpm(motor.ratedVelocity)} / ${rpm(motor.noLoadVelocity)}`,
      `${motor.voltage}`,
      motor.torqueConstant ? `${motor.torqueConstant} (${letter(provenance.torqueConstant)})` : 'unknown',
      ranges ? `${ranges.velocity}, ${ranges.torque} (${letter(provenance.ranges)})` : 'unknown',
    ];
  }

  for (const [heading, firmware, generation] of [
    ['V1 and V2 drives', 'mit', 'classic'],
    ['V3 drives', 'v3', 'v3'],
  ]) {
    it(`lists the ${heading} as the table has them`, () => {
      const rows = EVERY_ROW.filter((row) => row.firmware === firmware && MODELS[row.name][generation]);
      assert.deepEqual(tableUnder(heading), rows.map(cells));
    });
  }

  it('lists every source', () => {
    assert.deepEqual(
      tableUnder('Sources'),
      Object.entries(SOURCES).map(([key, words]) => [letter(key), words]),
    );
  });
});
