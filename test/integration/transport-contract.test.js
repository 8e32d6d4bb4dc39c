const { createSlcanPeer, createSocketcandPeer, createUsbCanAPeer } = require('../support/can-peers');
const { transportContract } = require('../support/transport-contract');

describe('the transport contract', () => {
  describe('SLCAN', () => transportContract(createSlcanPeer));
  describe('USB-CAN-A', () => transportContract(createUsbCanAPeer));
  describe('socketcand', () => transportContract(createSocketcandPeer));
});
