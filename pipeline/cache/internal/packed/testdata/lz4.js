// apache-arrow leaves codecs to its user. This one decodes LZ4 frames of independent blocks with no checksums.
const arrow = require("apache-arrow");

function decodeBlock(block, out) {
  let at = 0;
  const length = (short) => {
    let total = short;
    for (let more = short === 15; more; more = block[at++] === 255) total += block[at];
    return total;
  };
  while (at < block.length) {
    const token = block[at++];
    for (let n = length(token >> 4); n > 0; n--) out.push(block[at++]);
    if (at === block.length) return;
    const back = block.readUInt16LE(at);
    at += 2;
    for (let n = length(token & 15) + 4; n > 0; n--) out.push(out[out.length - back]);
  }
}

function decode(bytes) {
  const frame = Buffer.from(bytes);
  if (frame.readUInt32LE(0) !== 0x184d2204 || frame[4] !== 0x60) throw new Error("not such a frame");
  const out = [];
  for (let at = 7; frame.readUInt32LE(at) !== 0; ) {
    const header = frame.readUInt32LE(at);
    const block = frame.subarray(at + 4, at + 4 + (header & 0x7fffffff));
    if (header >>> 31) block.forEach((byte) => out.push(byte));
    else decodeBlock(block, out);
    at += 4 + block.length;
  }
  return Uint8Array.from(out);
}

arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, { decode });
