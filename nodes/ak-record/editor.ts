RED.nodes.registerType('ak-record', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    what: { value: '' },
    actuator: { value: '', type: 'ak-actuator', required: false },
    bus: { value: '', type: 'ak-can-bus', required: false },
    path: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-record';
  },
});
