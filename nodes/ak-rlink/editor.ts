RED.nodes.registerType('ak-rlink', {
  category: 'config',
  defaults: {
    name: { value: '' },
    port: { value: '' },
    baudRate: { value: '' },
    freezeTimeout: { value: '' },
    simulate: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-rlink';
  },
});
