RED.nodes.registerType('ak-motion', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: '' },
    actuator: { value: '', type: 'ak-actuator', required: false },
    velocity: { value: '' },
    acceleration: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-motion';
  },
});
