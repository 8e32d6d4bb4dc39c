const { startNodeRed } = require('../../support/node-red');
const { sleep } = require('../../support/until');
const { FarEnd } = require('./far-end');
const { tally } = require('./flows');
const { observe } = require('./usage');

/** For the compiler to have seen the code, in ms. */
const WARM_UP = 1500;
/** For what is under way to arrive, in ms. A reader that is further behind than this has lost those frames. */
const SETTLE = 300;

/** One run of one contender, in a Node-RED of its own. */
class Trial {
  #endings = [];

  constructor(seconds) {
    this.seconds = seconds;
  }

  /** Called last to first when the trial ends. */
  defer(ending) {
    this.#endings.unshift(ending);
  }

  farEnd(settings) {
    const farEnd = new FarEnd(settings);
    this.defer(() => farEnd.close());
    return farEnd;
  }

  async start(flow) {
    const red = (this.red = await startNodeRed({ flow }));
    this.defer(() => red.stop());
    return red;
  }

  /**
   * Gives the result of `observe`, for Node-RED, its link processes together, and `others`. With `marking`, adds how
   * many of that far end's frames never reached `counter`.
   */
  async measure({ marking, others } = {}) {
    await sleep(WARM_UP);
    if (marking) marking.marking = true;
    const usage = await observe({ nodeRed: [this.red.child.pid], link: this.red.linkPids(), ...others }, this.seconds);
    if (marking) marking.marking = false;
    await sleep(SETTLE);
    this.#checkHealthy();
    return marking ? { ...usage, sent: marking.marked, lost: marking.marked - (await tally(this.red)).marked } : usage;
  }

  /** A flow that has failed is cheap to run, and must not pass for a fast one. */
  #checkHealthy() {
    const { red } = this;
    const [caught] = red.messages('errors');
    const failure = caught?.error.message ?? /\[error\].*/.exec(red.log)?.[0];
    if (failure) throw new Error(`The flow failed: ${failure}`);
  }

  async end() {
    for (const ending of this.#endings.splice(0)) await ending();
  }
}

module.exports = { Trial };
