// Preloaded into the Node-RED under test. Asked over IPC, it collects the garbage and tells what is left, in MB.
const v8 = require('node:v8');
const vm = require('node:vm');

v8.setFlagsFromString('--expose-gc');
const collect = vm.runInNewContext('gc');

process.on('message', ({ measureHeap }) => {
  if (!measureHeap) return;
  collect();
  process.send({ probe: 'heap', msg: { heap: process.memoryUsage().heapUsed / 2 ** 20 } });
});
