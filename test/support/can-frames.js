/** A frame from `cansend` notation, such as `00000401#000DBBA0`. Eight digits of id make it extended. */
function frame(text) {
  const [id, data] = text.split('#');
  return { id: parseInt(id, 16), extended: id.length === 8, data: Uint8Array.from(Buffer.from(data, 'hex')) };
}

function frameText({ id, extended, data }) {
  return `${id.toString(16).padStart(extended ? 8 : 3, '0')}#${Buffer.from(data).toString('hex')}`.toUpperCase();
}

module.exports = { frame, frameText };
