const assert = require('node:assert/strict');
const { checkBitrate, checkChannel, parseServerChannel } = require('../../../dist/lib/transport/channel');

describe('checking a channel', () => {
  it('accepts what each adapter takes', () => {
    const serial = ['/dev/ttyACM0', 'COM6', 'com12', '\\\\.\\COM12', '/dev/serial/by-id/usb-CANable 2-if00'];
    const good = {
      simulator: ['', 'anything'],
      socketcan: ['can0', 'vcan12', 'can_left-arm'],
      slcan: serial,
      'usb-can-a': serial,
      socketcand: ['pi/can0', 'pi.local:29536/can0', '127.0.0.1:1/vcan0', '[::1]:29536/can0'],
      replay: ['bus log.txt'],
    };
    for (const [adapter, channels] of Object.entries(good)) {
      for (const channel of channels) assert.equal(checkChannel(adapter, channel), undefined, channel);
    }
  });

  it('says what is wanted instead', () => {
    for (const [adapter, channel, expected] of [
      ['socketcan', '', /empty.*can0/],
      ['socketcan', '/dev/ttyACM0', /is a serial port.*SLCAN/],
      ['socketcan', 'COM6', /is a serial port/],
      ['socketcan', '../can0', /not the name of a CAN interface/],
      ['socketcan', '-can0', /not the name/],
      ['socketcan', 'a'.repeat(16), /not the name/],
      ['socketcan', '${CAN}', /not the name/],
      ['slcan', 'can0', /is a CAN interface.*SocketCAN/],
      ['slcan', 'ttyACM0', /not a serial port, such as \/dev\/ttyACM0/],
      ['slcan', '/dev/tty\0', /control character/],
      ['usb-can-a', ' ', /empty/],
      ['socketcand', 'pi', /host and its interface/],
      ['socketcand', 'pi:0/can0', /host and its interface/],
      ['socketcand', 'pi:65536/can0', /host and its interface/],
      ['socketcand', 'pi/can0 >< send', /host and its interface/],
      ['replay', '', /path of a log/],
      ['replay', 'x'.repeat(2000), /longer than 1024/],
    ]) {
      assert.match(checkChannel(adapter, channel), expected);
    }
  });

  it("splits a server's channel, with socketcand's usual port by default", () => {
    assert.deepEqual(parseServerChannel('pi/can0'), { host: 'pi', port: 29536, bus: 'can0' });
    assert.deepEqual(parseServerChannel('[::1]:5/can1'), { host: '::1', port: 5, bus: 'can1' });
  });
});

describe('checking a bit rate', () => {
  it('refuses what classic CAN cannot do', () => {
    for (const bitrate of [0, 1000, NaN, 500000.5, 2000000]) assert.match(checkBitrate('socketcan', bitrate), /bit\/s/);
    assert.equal(checkBitrate('socketcan', 83333), undefined);
  });

  it('offers only what the adapter can be set to, and not the rate that SLCAN firmwares disagree on', () => {
    assert.equal(checkBitrate('usb-can-a', 800000), undefined);
    assert.match(checkBitrate('usb-can-a', 83333), /one of 1000000, 800000/);
    for (const bitrate of [750000, 800000]) assert.match(checkBitrate('slcan', bitrate), /one of 1000000, 500000/);
  });
});
