const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const path = require('node:path');
const codec = require('node-red-contrib-cubemars-ak/codec');

describe('docs/protocol.md', () => {
  const text = readFileSync(path.join(__dirname, '../../../docs/protocol.md'), 'utf8');

  it('has an example that prints what its comments say', () => {
    const [, example] = /```js\n([^]*?)```/.exec(text);
    const printed = [];
    new Function('require', 'console', example)(require, { log: (...values) => printed.push(values.join(' ')) });
    assert.deepEqual(printed, example.match(/(?<=; \/\/ ).*/g));
  });

  it('names every CAN function of the codec, and no other', () => {
    const exported = Object.keys(codec).filter((name) => typeof codec[name] === 'function');
    assert.deepEqual(
      text
        .match(/(?<=`)\w+(?=\()/g)
        .filter((name) => name !== 'trunc')
        .sort(),
      exported.sort(),
    );
  });
});
