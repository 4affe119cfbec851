// Decodes Hufflet's parcels on The Things Stack and ChirpStack, in ECMAScript 5.1.
//
// `hufflet formatter` prints this script, and below it KINDS, each with its name, its fingerprint
// and its fields. `decodeUplink` gives `data.rows`, as `hufflet unpack --json` writes them. An integer
// that a double cannot hold is a string. `data.lost` has the numbers that the device no longer has.

var MARK = 0xb8;
var SCHEMA_MARK = 0xbf;
var CALM = 16;
var WILD = 3;
var ESCAPE = 104;
var DAMAGED = "the parcel is damaged or cut short, or its schema only seems to be known";

// The built-in code. For each context, its bins' code lengths, and the first bins that lead to contexts 1 to 7.
var LENGTHS = [
  "232445555667789999bbcdee",
  "33344445445555666677889aaacddde",
  "555555554445444544555566778899bbccddeee",
  "77777777666655554445444544555566778899bbbcddeee",
  "888888897777666655665555444444554555667788999abccce",
  "aaaaaaaa99998888777766665555455544444455556666778899aadddde",
  "bbbbbbbbaaaaaaaa999988887777666655554455444444555566779999bbbbccdde",
  "ffffffffffffffffeeefddddccccbbbcaaab9999899988887777666666665566556655665566556655665566566666777799aacc"
];
var THRESHOLDS = [
  [7, 20, 42, 44, 46, 48, 64],
  [1, 14, 28, 50, 50, 52, 58],
  [0, 3, 22, 42, 48, 50, 56],
  [0, 0, 7, 28, 42, 52, 56],
  [0, 0, 0, 16, 36, 52, 62],
  [0, 0, 0, 0, 22, 42, 70],
  [0, 0, 0, 0, 0, 28, 60],
  [16, 16, 22, 22, 24, 24, 42]
];
var CODES = [];

function decodeUplink(input) {
  var bytes = Array.prototype.slice.call(input.bytes || []);
  if (bytes[0] === SCHEMA_MARK) return { data: { rows: [] } };
  if (!(bytes[0] >= MARK && bytes[0] < SCHEMA_MARK)) return { errors: ["this is not a parcel"] };
  // Where kinds share a tag, the check tells which is meant.
  for (var choice = 0; ; choice++) {
    var parcel = new Parcel(bytes, choice);
    try {
      return { data: parcel.read() };
    } catch (error) {
      if (!parcel.hasAnotherChoice) return { errors: [error.message] };
    }
  }
}

function Parcel(bytes, choice) {
  this.check = bytes[bytes.length - 2] + 256 * bytes[bytes.length - 1];
  this.bits = new Bits(bytes.slice(0, -2));
  this.choice = choice;
  this.hasAnotherChoice = false;
  this.slots = [];
}

Parcel.prototype.read = function () {
  var bits = this.bits;
  var number = toNumber(takeLong(bits, bits.take(8) - MARK), false);
  var data = { rows: [] };
  var slot;
  for (var zeros; (zeros = takeZeros(bits)) < 5; ) {
    if (zeros === 4) {
      var isLost = bits.take(1);
      var end = number + toNumber(takeLong(bits, bits.take(4)), false);
      if (isLost) (data.lost = data.lost || []).push([number, end]);
      number = end;
    } else if (zeros === 3) {
      data.rows.push(readEvent(bits, number++));
    } else {
      slot = zeros === 0 ? slot : zeros === 1 ? this.slots[bits.take(3)] : this.addKind(bits.take(16));
      if (slot === undefined) throw new Error(DAMAGED);
      data.rows.push(readRecord(bits, number++, slot, zeros !== 1 || bits.take(1) === 1));
    }
  }
  var checked = bits.bytes.slice();
  this.slots.forEach(function (slot) {
    for (var shift = 0; shift < 32; shift += 8) checked.push((slot.kind.fingerprint >>> shift) & 255);
  });
  if ((crc32(checked) & 0xffff) !== this.check) throw new Error(DAMAGED);
  return data;
};

Parcel.prototype.addKind = function (tag) {
  var slots = this.slots;
  var kinds = KINDS.filter(function (kind) {
    return (kind.fingerprint & 0xffff) === tag;
  });
  this.hasAnotherChoice = this.hasAnotherChoice || this.choice + 1 < kinds.length;
  var kind = kinds.concat(kinds).slice(this.choice % (kinds.length || 1)).filter(function (kind) {
    return slots.every(function (slot) {
      return slot.kind !== kind;
    });
  })[0];
  if (kind === undefined) {
    var shown = padded(tag.toString(16), 4, "0");
    throw new Error("the parcel has a kind of record whose schema is not known; its tag is " + shown);
  }
  slots.push({ kind: kind, channels: [] });
  return slots[slots.length - 1];
};

// The zeros before an item's first one. Five, or the end, stand behind the last item.
function takeZeros(bits) {
  for (var zeros = 0; zeros < 5 && !bits.isAtEnd(); zeros++) {
    if (bits.take(1)) return zeros;
  }
  return 5;
}

function readEvent(bits, number) {
  var isText = bits.take(1);
  var time = bits.take(1) ? takeLong(bits, bits.take(4)) : undefined;
  var length = bits.take(8);
  var digits = [];
  bits.take(-bits.position & 7);
  while (digits.length < length) digits.push(padded(bits.take(8).toString(16), 2, "0"));
  var row = { number: number };
  if (isText) row.text = decodeURIComponent(length ? "%" + digits.join("%") : "");
  else row.bytes = digits.join("");
  if (time !== undefined) row.time = integer(time, true, clock());
  return row;
}

// Events go by the clock of the records.
function clock() {
  var fields = KINDS.reduce(function (fields, kind) {
    return fields.concat(kind.fields);
  }, []);
  return fields.filter(function (field) {
    return field.isTime;
  })[0] || {};
}

function readRecord(bits, number, slot, skipsCalm) {
  var at = 0;
  var next = function () {
    if (at === slot.channels.length) slot.channels.push(new Channel());
    return slot.channels[at++].read(bits, skipsCalm);
  };
  var fields = {};
  slot.kind.fields.forEach(function (field) {
    var values = [];
    while (values.length < (field.length || 1)) {
      var isThere = !field.isOptional || next() !== 0;
      var low = next();
      // A second channel has what is left once the first, with its sign, has been taken away.
      var wide = field.type.slice(1) === "64" ? { low: low, high: (next() + (low >> 31)) | 0 } : undefined;
      values.push(isThere ? meaning(field, low, wide) : null);
    }
    define(fields, field.name, field.length ? values : values[0]);
  });
  return { number: number, kind: slot.kind.name, fields: fields };
}

function Channel() {
  this.age = this.last = this.prediction = this.slope = this.toMean = 0;
  this.context = this.calm = this.wildness = this.guess = 0;
  this.costs = [0, 0, 0];
}

Channel.prototype.read = function (bits, skipsCalm) {
  if (++this.age === 1) {
    var width = bits.take(1) ? bits.take(5) + 1 : 0;
    this.context = width <= 2 ? 0 : width <= 16 ? 2 : width <= 28 ? 4 : 6;
    return (this.last = this.prediction = width ? unfolded(Math.pow(2, width - 1) + bits.take(width - 1)) : 0);
  }
  var value = this.prediction;
  if (this.wildness >= WILD) value = bits.take(32) | 0;
  else if (!skipsCalm || this.calm < CALM) value = (value + this.readResidual(bits)) | 0;
  this.learn(value);
  return value;
};

Channel.prototype.readResidual = function (bits) {
  var code = CODES[this.context] || (CODES[this.context] = binsByLength(this.context));
  for (var length = 1, beyond = bits.take(1); beyond >= code[length].length; length++) {
    beyond = 2 * (beyond - code[length].length) + bits.take(1);
  }
  var bin = code[length][beyond];
  if (bin > ESCAPE) throw new Error(DAMAGED);
  var thresholds = THRESHOLDS[this.context];
  for (this.context = 0; bin >= thresholds[this.context]; ) this.context++;
  if (bin === ESCAPE) return bits.take(32);
  var rawBits = bin < 8 ? 0 : (bin >> 2) - 1;
  return (unfolded(bin - 4 * rawBits) << rawBits) | bits.take(rawBits);
};

// Context 0 also has eight bins for runs, which no parcel uses.
function binsByLength(context) {
  var code = [];
  while (code.length <= 15) code.push([]);
  for (var bin = 0; bin <= ESCAPE + (context === 0 ? 8 : 0); bin++) {
    var isRare = context === 0 && bin >= ESCAPE;
    code[isRare ? Math.min(12, 13 + ESCAPE - bin) : parseInt(LENGTHS[context].charAt(bin) || "f", 16)].push(bin);
  }
  return code;
}

Channel.prototype.learn = function (value) {
  var miss = (value - this.prediction) | 0;
  var change = (value - this.last) | 0;
  this.calm = miss === 0 ? this.calm + 1 : 0;
  if (miss < -0x4000000 || miss >= 0x4000000) this.wildness = Math.min(8, this.wildness + 2);
  else if (this.wildness > 0) this.wildness--;
  if (this.age <= 8 || this.age % 5 === 3) {
    var costs = this.costs;
    for (var guess = (this.guess = 0); guess < 3; guess++) {
      costs[guess] += 16 * bitWidth((change - this.guessed(guess)) | 0) - (costs[guess] >> 4);
      if (costs[guess] < costs[this.guess]) this.guess = guess;
    }
  }
  var toMean = (this.toMean - (change << 4)) | 0;
  this.toMean = toMean - (toMean >> 2);
  this.slope = change;
  this.last = value;
  this.prediction = (value + this.guessed(this.guess)) | 0;
};

Channel.prototype.guessed = function (guess) {
  return guess === 0 ? 0 : guess === 1 ? this.slope : (this.toMean + 8) >> 4;
};

// 0, 1, 2, 3 stand for 0, -1, 1, -2.
function unfolded(number) {
  return (number >>> 1) ^ -(number & 1);
}

function bitWidth(miss) {
  for (var width = 0, folded = (miss << 1) ^ (miss >> 31); folded !== 0; folded >>>= 1) width++;
  return width;
}

// What a field's value stands for. `wide` has its two halves, if it has 64 bits.
function meaning(field, low, wide) {
  var isSigned = field.type.charAt(0) === "i";
  if (field.type === "bool") return low !== 0;
  if (field.type.charAt(0) !== "f") return integer(wide || { low: low, high: isSigned ? low >> 31 : 0 }, isSigned, field);
  var value = field.decimals === undefined ? fromBits(low, wide) : unrounded(low, wide, field.decimals);
  if (field.scale) value = (value * field.scale[0]) / field.scale[1];
  if (!isFinite(value)) return isNaN(value) ? "NaN" : value > 0 ? "inf" : "-inf";
  return field.isShort && field.decimals === undefined ? shortest(value) : value;
}

function integer(wide, isSigned, field) {
  var value = toNumber(wide, isSigned);
  if (field.variants && field.variants[value] !== undefined) return field.variants[value];
  if (field.time) {
    var parts = divided(wide, isSigned, field.time[1]);
    var date = new Date(1000 * parts.quotient);
    var year = date.getUTCFullYear();
    if (year >= 0 && year <= 9999) return spellTime(date, parts.remainder * (1e9 / field.time[1]), field.time[0]);
  }
  if (field.scale) return (value * field.scale[0]) / field.scale[1];
  if (Math.abs(value) < Math.pow(2, 53)) return value;
  var digits = divided(wide, isSigned, 1e9);
  if (value > 0 || digits.remainder === 0) return digits.quotient + padded(digits.remainder, 9, "0");
  return digits.quotient + 1 + padded(1e9 - digits.remainder, 9, "0");
}

// A negative float is stored with all bits but its sign flipped.
function fromBits(low, wide) {
  var high = wide ? wide.high : low;
  var sign = high >> 31;
  var places = wide ? 20 : 23;
  var most = wide ? 2047 : 255;
  var exponent = ((high ^ sign) >> places) & most;
  var fraction = ((high ^ sign) & ((1 << places) - 1)) + (wide ? ((low ^ sign) >>> 0) / 4294967296 : 0);
  var size = (exponent > 0 ? 1 : 0) + fraction / (1 << places);
  if (exponent === most) size = fraction === 0 ? Infinity : NaN;
  return (sign | 1) * size * Math.pow(2, Math.max(exponent, 1) - (most >> 1));
}

// The least integer is NaN, the next is minus infinity, and the greatest is infinity.
function unrounded(low, wide, decimals) {
  var top = wide ? wide.high : low;
  if (wide ? top === 0x7fffffff && low === -1 : top === 0x7fffffff) return Infinity;
  var fromLeast = wide ? (top === -0x80000000 ? low : 2) : top + 0x80000000;
  if (fromLeast === 0 || fromLeast === 1) return fromLeast === 0 ? NaN : -Infinity;
  return (wide ? toNumber(wide, true) : low) / Math.pow(10, decimals);
}

// As few digits as surely tell an f32 from its neighbours, which are at least 2^-24 of it away.
// MuJS's `toPrecision` gives texts that are no numbers.
function shortest(value) {
  for (var digits = 6; digits < 9; digits++) {
    var rounded = Number(value.toExponential(digits - 1));
    if (Math.abs(rounded - value) < Math.abs(value) / 33554432) return rounded;
  }
  return Number(value.toExponential(8));
}

// A number of `count` bytes, lowest first.
function takeLong(bits, count) {
  var halves = [0, 0];
  for (var at = 0; at < Math.min(count, 8); at++) halves[at >> 2] |= bits.take(8) << (8 * (at & 3));
  return { low: halves[0], high: halves[1] };
}

function toNumber(wide, isSigned) {
  return 4294967296 * (isSigned ? wide.high : wide.high >>> 0) + (wide.low >>> 0);
}

// Rounds down, and goes by 16 bits so that no step leaves what a double holds.
function divided(wide, isSigned, divisor) {
  var digits = [isSigned ? wide.high >> 16 : wide.high >>> 16, wide.high & 0xffff, wide.low >>> 16, wide.low & 0xffff];
  return digits.reduce(function (so, digit) {
    var rest = 65536 * so.remainder + digit;
    var more = Math.floor(rest / divisor);
    return { quotient: 65536 * so.quotient + more, remainder: rest - more * divisor };
  }, { quotient: 0, remainder: 0 });
}

function crc32(bytes) {
  for (var sum = -1, at = 0; at < bytes.length; at++) {
    sum ^= bytes[at];
    for (var bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (-(sum & 1) & 0xedb88320);
  }
  return ~sum;
}
