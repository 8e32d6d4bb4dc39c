const mqtt = require('mqtt');
const { until } = require('../support/until');

/** Another program in the plant: hears everything under `ak/`, and speaks the bridge's protocol to `cell1`. */
class Client {
  heard = [];
  #lastId = 0;

  constructor(connection) {
    this.connection = connection;
    connection.on('message', (topic, bytes, { retain }) => this.heard.push({ topic, text: String(bytes), retain }));
  }

  /** MQTT 3.1.1, as most devices speak. */
  static async connect(port) {
    const client = new Client(
      await mqtt.connectAsync({ host: '127.0.0.1', port, protocolVersion: 4, reconnectPeriod: 0 }),
    );
    await client.connection.subscribeAsync('ak/#', { qos: 1 });
    return client;
  }

  /** The payloads so far on a topic of `cell1`. */
  all(topic) {
    const texts = this.heard.filter((message) => message.topic === `ak/cell1/${topic}`).map(({ text }) => text);
    return topic === 'status' ? texts : texts.map((text) => JSON.parse(text));
  }

  /** The first payload from now on that passes `test`. */
  next(topic, test = () => true) {
    const from = this.all(topic).length;
    return until(
      () => this.all(topic).slice(from).find(test),
      () => `${topic} to pass ${test}, after ${JSON.stringify(this.all(topic).at(-1))}`,
    );
  }

  status(text) {
    return until(() => this.all('status').at(-1) === text, `the machine to be ${text}`);
  }

  /** A command that would turn the conveyor, with a new ticket. */
  async command(fields = {}) {
    const { ticket } = await this.next('ticket');
    return {
      controller: 'client',
      id: ++this.#lastId,
      ticket,
      actuator: 'conveyor',
      value: { velocity: 20 },
      ...fields,
    };
  }

  publish(action, body, options = {}) {
    const payload = typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    this.connection.publish(`ak/cell1/command/${action}`, payload, { qos: 1, ...options });
  }

  /** Publishes, and resolves with the error code of the reply, or else its result. */
  async ask(action, body, options) {
    const answer = this.next('reply', (reply) => reply.action === action && reply.id === body.id);
    this.publish(action, body, options);
    const { result, error } = await answer;
    return error?.code ?? result;
  }

  close() {
    return this.connection.endAsync(true);
  }
}

module.exports = { Client };
