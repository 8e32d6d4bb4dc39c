RED.nodes.registerType('ak-simulate', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    actuator: { value: '', type: 'ak-actuator', required: false },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-simulate';
  },
});
