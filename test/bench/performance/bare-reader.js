// The least that a Node program does to hear a drive: it reads the port with serialport, and drops the bytes.
const { SerialPort } = require('serialport');

new SerialPort({ path: process.argv[2], baudRate: 115200 }, (error) => {
  if (error) throw error;
  process.send('open');
}).resume();
