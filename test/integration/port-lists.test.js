const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { listCanInterfaces, listSerialPorts } = require('../../dist/lib/transport/list');

describe('the pick lists', () => {
  let root, dev, sys;

  function write(file, text = '') {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return file;
  }

  const listWith = (source, timeout) =>
    listSerialPorts({ dev, sys, timeout, script: write(`${root}/list.js`, source) });

  beforeEach(() => {
    root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'ak-list-')));
    [dev, sys] = [`${root}/dev`, `${root}/sys`];
    for (const name of ['ttyUSB10', 'ttyUSB2', 'ttyAMA0', 'ttyACM0', 'tty1', 'null']) write(`${dev}/${name}`);
    fs.mkdirSync(`${dev}/serial/by-id`, { recursive: true });
    fs.symlinkSync('../../ttyACM0', `${dev}/serial/by-id/usb-CANable-if00`);
    fs.symlinkSync('../../ttyACM9', `${dev}/serial/by-id/usb-unplugged`);
  });

  afterEach(() => fs.rmSync(root, { recursive: true }));

  it('puts USB ports first, by their stable names, and leaves out ports with no UART', async () => {
    write(`${sys}/class/tty/ttyS0/type`, '4\n');
    write(`${sys}/class/tty/ttyS1/type`, '0\n');
    const reported = [
      { path: `${dev}/ttyS0` },
      { path: `${dev}/ttyS1` },
      { path: `${dev}/ttyACM0`, vendorId: '16D0', productId: '117E' },
      { path: `${dev}/ttyUSB2`, manufacturer: 'FTDI' },
    ];
    assert.deepEqual(await listWith(`console.log(JSON.stringify(${JSON.stringify(reported)}))`), [
      { channel: `${dev}/serial/by-id/usb-CANable-if00`, description: `CANable 2 (SLCAN), ${dev}/ttyACM0` },
      { channel: `${dev}/ttyUSB2`, description: 'FTDI' },
      { channel: `${dev}/ttyUSB10`, description: '' },
      { channel: `${dev}/ttyAMA0`, description: '' },
      { channel: `${dev}/ttyS0`, description: '' },
    ]);
  });

  for (const [what, source, timeout] of [
    ['crashes', "process.kill(process.pid, 'SIGKILL')"],
    ['finds no udevadm', "throw new Error('spawn udevadm ENOENT')"],
    ['hangs', 'setInterval(() => {}, 1000)', 200],
  ]) {
    it(`falls back on /dev when the binding ${what}`, async () => {
      const names = (await listWith(source, timeout)).map(({ channel }) => path.basename(channel));
      assert.deepEqual(names, ['usb-CANable-if00', 'ttyUSB2', 'ttyUSB10', 'ttyAMA0']);
    });
  }

  it("asks the real binding without loading it in the caller's process", function () {
    if (process.platform !== 'linux') this.skip();
    const udevadm = write(
      `${root}/bin/udevadm`,
      "#!/bin/sh\nprintf 'P: x\\nN: ttyUSB7\\nE: DEVNAME=/dev/ttyUSB7\\n'\n",
    );
    fs.chmodSync(udevadm, 0o755);
    const script = `require(process.argv[1]).listSerialPorts({ dev: process.argv[2] }).then((ports) =>
      console.log(JSON.stringify([ports, Object.keys(require.cache).filter((file) => file.includes('serialport'))])))`;
    const args = ['-e', script, require.resolve('../../dist/lib/transport/list'), sys];
    const output = execFileSync(process.execPath, args, { env: { PATH: `${root}/bin` } });
    assert.deepEqual(JSON.parse(output), [[{ channel: '/dev/ttyUSB7', description: '' }], []]);
  });

  it('lists CAN interfaces and no others', async () => {
    assert.deepEqual(await listCanInterfaces({ sys }), []);
    for (const [name, type, flags] of [
      ['eth0', 1, '0x1003'],
      ['vcan0', 280, '0x80'],
      ['can0', 280, '0x40081'],
    ]) {
      for (const [file, value] of Object.entries({ type, flags, ifindex: 3 }))
        write(`${sys}/class/net/${name}/${file}`, `${value}\n`);
    }
    write(`${sys}/class/net/can0/device`);
    assert.deepEqual(await listCanInterfaces({ sys }), [
      { channel: 'can0', description: 'up' },
      { channel: 'vcan0', description: 'down, virtual' },
    ]);
  });
});
