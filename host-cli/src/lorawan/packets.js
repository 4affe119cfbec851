// Decodes Hufflet's packets on The Things Stack and ChirpStack, in ECMAScript 5.1.
//
// `hufflet formatter` prints this script, and below it CODEBOOK, which has:
//   tag              what each packet starts with
//   bits, isSigned   the type of the samples
//   columns          for each channel its name, its model, and what its samples stand for
//   models           each with its order, its step, and a list of bins for each context
// A list of bins is in the order of their codes. Each has its code's length and the next context,
// and then for a value its raw bits and its least steps, for a run its raw bits, and for the
// escape nothing.

var DAMAGED = "the packet is damaged or cut short";

function decodeUplink(input) {
  try {
    return { data: { rows: readRows(new Bits(input.bytes)) } };
  } catch (error) {
    return { errors: [error.message] };
  }
}

function readRows(bits) {
  var tag = bits.take(12);
  var count = bits.take(12);
  if (tag !== CODEBOOK.tag) throw new Error("the packet was made with another codebook");
  var channels = CODEBOOK.columns.map(function (column) {
    return new Channel(CODEBOOK.models[column.model]);
  });
  var rows = [];
  while (rows.length < count) {
    var row = {};
    for (var at = 0; at < channels.length; at++) {
      var word = rows.length === 0 ? channels[at].readFirst(bits) : channels[at].readNext(bits);
      var column = CODEBOOK.columns[at];
      define(row, column.name, meaning(toSample(word), column));
    }
    rows.push(row);
  }
  while (!bits.isAtEnd()) {
    if (bits.take(1) !== 0) throw new Error(DAMAGED);
  }
  return rows;
}

function Channel(model) {
  this.model = model;
  this.context = 0;
  this.zeros = 0;
  this.sums = [0, 0, 0].slice(0, model.order);
}

// The first row is plain, and little-endian.
Channel.prototype.readFirst = function (bits) {
  var word = 0;
  for (var shift = 0; shift < CODEBOOK.bits; shift += 8) word |= bits.take(8) << shift;
  if (this.model.order > 0) this.sums[this.model.order - 1] = word;
  return word;
};

Channel.prototype.readNext = function (bits) {
  var word = this.readResidual(bits);
  for (var at = 0; at < this.sums.length; at++) word = this.sums[at] = (this.sums[at] + word) | 0;
  return word;
};

Channel.prototype.readResidual = function (bits) {
  if (this.zeros > 0) {
    this.zeros--;
    return 0;
  }
  var bin = readBin(bits, this.model.codes[this.context]);
  var rawBits = bin[2];
  this.context = bin[1];
  if (rawBits === undefined) return bits.take(CODEBOOK.bits) | 0;
  if (bin[3] !== undefined) return wrappingProduct(this.model.step, bin[3] + bits.take(rawBits));
  this.zeros = (1 << rawBits) + bits.take(rawBits) - 1;
  return 0;
};

// Codes are canonical: each is the one before plus 1, with zeros appended up to its length.
function readBin(bits, bins) {
  var length = 0;
  var ahead = 0;
  for (var at = 0; at < bins.length; at++, ahead--) {
    for (; length < bins[at][0]; length++) ahead = 2 * ahead + bits.take(1);
    if (ahead === 0) return bins[at];
  }
  throw new Error(DAMAGED);
}

// In halves, since a double does not hold all the bits of the whole product.
function wrappingProduct(one, other) {
  return ((((one >>> 16) * (other | 0)) << 16) + (one & 0xffff) * (other | 0)) | 0;
}

function toSample(word) {
  var spare = 32 - CODEBOOK.bits;
  return CODEBOOK.isSigned ? (word << spare) >> spare : (word << spare) >>> spare;
}

function meaning(sample, column) {
  var value = column.start + sample;
  if (column.time === undefined) return value / column.divisor;
  var seconds = Math.floor(value / column.divisor);
  var nanoseconds = (value - seconds * column.divisor) * (1e9 / column.divisor);
  return spellTime(new Date(1000 * (column.seconds + seconds)), nanoseconds, column.time);
}
