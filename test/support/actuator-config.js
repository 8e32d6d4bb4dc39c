const { parseActuator } = require('../../dist/lib/actuator/settings');

/** A checked AK80-9 named `arm` at id 1, with these settings on top. */
function actuatorConfig(settings = {}) {
  return parseActuator({ id: 'arm', name: 'arm', model: 'AK80-9', canId: 1, ...settings });
}

module.exports = { actuatorConfig };
