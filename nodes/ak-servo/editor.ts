RED.nodes.registerType('ak-servo', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    actuator: { value: '', type: 'ak-actuator', required: false },
    mode: { value: '' },
    velocity: { value: '' },
    acceleration: { value: '' },
    complete: { value: '' },
    tolerance: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-servo';
  },
});
