const { systemClock } = require('../../../dist/lib/clock');
const { createPty } = require('../../support/pty');

/** Feedback that is to be counted carries this temperature, and the rest one degree less. */
const MARK = 31;

const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, '0');
const servoStatus = (id, temperature) => `T000029${hex(id, 2)}8000000000000${hex(temperature, 2)}00\r`;
const mitReply = (id, temperature) => `t${hex(id, 3)}8${hex(id, 2)}8000800800${hex(temperature + 40, 2)}00\r`;

/**
 * An SLCAN adapter on a pseudo-terminal, with drives 1 to `count` standing still behind it. They have no physics, so
 * that the far end stays far from being the bottleneck. A servo drive reports at `statusRate`; a MIT drive answers.
 */
class FarEnd {
  /** How many frames of feedback have carried `MARK`. */
  marked = 0;
  marking = false;
  #pty = createPty();
  #commands = new Map();
  #partial = '';
  #timer;

  constructor({ firmware = 'servo', count = 1, statusRate = 50 } = {}) {
    this.path = this.#pty.path;
    this.ids = Array.from({ length: count }, (_, index) => index + 1);
    for (const id of this.ids) this.#commands.set(id, { times: [], values: [] });
    this.#pty.onData((bytes) => this.#receive(bytes, systemClock.now()));
    if (firmware === 'servo' && statusRate > 0) this.#report(statusRate);
  }

  /** When each of a drive's commands arrived, and its first four bytes as an integer. */
  commands(id) {
    return this.#commands.get(id);
  }

  close() {
    clearInterval(this.#timer);
    this.#pty.close();
  }

  #receive(bytes, now) {
    const lines = (this.#partial + bytes.toString('latin1')).split('\r');
    this.#partial = lines.pop();
    let replies = '';
    for (const line of lines) {
      if (line[0] !== 't' && line[0] !== 'T') continue;
      const idEnd = line[0] === 'T' ? 9 : 4;
      const id = parseInt(line.slice(idEnd - 2, idEnd), 16);
      const commands = this.#commands.get(id);
      if (!commands) continue;
      commands.times.push(now);
      commands.values.push(parseInt(line.slice(idEnd + 1, idEnd + 9), 16) | 0);
      if (line[0] === 't') replies += this.#feedback(mitReply, id);
    }
    if (replies) this.#pty.write(replies);
  }

  /** The drives take turns, and their frames are handed over once a millisecond at most, as USB does. */
  #report(statusRate) {
    const { ids } = this;
    const spacing = 1000 / statusRate / ids.length;
    const start = systemClock.now();
    let sent = 0;
    this.#timer = setInterval(
      () => {
        const due = Math.round((systemClock.now() - start) / spacing);
        let lines = '';
        for (; sent < due; sent++) lines += this.#feedback(servoStatus, ids[sent % ids.length]);
        if (lines) this.#pty.write(lines);
      },
      Math.max(1, spacing),
    );
  }

  #feedback(line, id) {
    if (this.marking) this.marked++;
    return line(id, this.marking ? MARK : MARK - 1);
  }
}

module.exports = { FarEnd, MARK };
