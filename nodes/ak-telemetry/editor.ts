RED.nodes.registerType('ak-telemetry', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 0,
  outputs: 1,
  defaults: {
    name: { value: '' },
    actuator: { value: '', type: 'ak-actuator', required: false },
    rate: { value: '' },
    output: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-telemetry';
  },
});
