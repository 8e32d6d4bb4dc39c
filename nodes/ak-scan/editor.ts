RED.nodes.registerType('ak-scan', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    bus: { value: '', type: 'ak-can-bus', required: false },
    rlink: { value: '', type: 'ak-rlink', required: false },
    probe: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-scan';
  },
});
