const assert = require('node:assert/strict');
const { modelData } = require('../../../dist/lib/actuator/models');
const { parseDriveSpec } = require('../../../dist/lib/simulator/drive-spec');

describe('a drive on the command line of the simulator', () => {
  it('is a servo AK80-9 when only the id is given', () => {
    const { canId, firmware, motor } = parseDriveSpec('0x68');
    assert.deepEqual([canId, firmware, motor], [104, 'servo', modelData('AK80-9', 'servo').motor]);
  });

  it('takes options', () => {
    const { position, statusRate, query, singleTurn, timeout } = parseDriveSpec(
      '0:AK10-9:V3:position=-180, status-rate=0,query,single-turn,timeout=50',
    );
    assert.deepEqual([position, statusRate, query, singleTurn, timeout], [-Math.PI, 0, true, true, 50]);
    const { replyId, replyLength, zeroSilence } = parseDriveSpec('1:AK10-9:mit:old-replies,zero-silence=1000');
    assert.deepEqual([replyId, replyLength, zeroSilence], [0, 6, 1000]);
  });

  for (const [spec, message] of [
    [':AK80-9', /the id/],
    ['1.5', /the id/],
    ['1:AK99', /not a known model/],
    ['1:AK80-9:vesc', /servo, mit, v3/],
    ['1:AKE60-8:mit', /no MIT ranges/],
    ['1:AK80-9:mit:status-rate=5', /no option "status-rate"/],
    ['1:AK80-9:servo:timeout=', /timeout takes a number/],
    ['1:AK80-9:servo:status-rate=9999', /0 to 2000/],
    ['1:AK80-9:v3:query=false', /takes no value/],
    ['1:AK80-9:v3:query:single-turn', /commas/],
  ]) {
    it(`is refused as ${spec}`, () => assert.throws(() => parseDriveSpec(spec), { code: 'AK_BAD_CONFIG', message }));
  }
});
