RED.nodes.registerType('ak-drive', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 2,
  defaults: {
    name: { value: '' },
    rlink: { value: '', type: 'ak-rlink', required: false },
    action: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-drive';
  },
});
