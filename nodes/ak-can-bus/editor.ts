RED.nodes.registerType('ak-can-bus', {
  category: 'config',
  defaults: {
    name: { value: '' },
    adapter: { value: '' },
    channel: { value: '' },
    bitrate: { value: '' },
    listenOnly: { value: '' },
    freezeTimeout: { value: '' },
    baudRate: { value: '' },
    settleDelay: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-can-bus';
  },
});
