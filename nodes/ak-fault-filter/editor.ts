RED.nodes.registerType('ak-fault-filter', {
  category: 'CubeMars',
  color: '#6fb1d8',
  inputs: 1,
  outputs: 3,
  defaults: {
    name: { value: '' },
    faults: { value: '' },
    codes: { value: '' },
    offline: { value: '' },
    maxTemperature: { value: '' },
    maxCurrent: { value: '' },
    maxTorque: { value: '' },
    maxVelocity: { value: '' },
    minVoltage: { value: '' },
    maxVoltage: { value: '' },
    debounce: { value: '' },
  },
  label(this: { name: string }): string {
    return this.name || 'ak-fault-filter';
  },
});
