// Runs inside the Node-RED under test, and joins its flows to the test over IPC.
module.exports = (RED) => {
  const tell = (message) => process.connected && process.send(message, () => {});
  const inject = ({ to, msg }) => RED.nodes.getNode(to)?.receive(msg);
  process.on('message', (message) => message.injections?.forEach(inject));
  process.on('disconnect', () => process.exit(1));

  RED.nodes.registerType('probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => tell({ probe: this.id, msg: JSON.parse(JSON.stringify(msg)) }));
  });
  RED.events.on('node-status', ({ id, status }) => tell({ statusOf: id, status }));
  RED.events.on('flows:started', () => tell({ started: true }));
};
