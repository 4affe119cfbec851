
var MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// A payload's bits, most significant first.
function Bits(bytes) {
  this.bytes = bytes || [];
  this.position = 0;
}

Bits.prototype.isAtEnd = function () {
  return this.position >= 8 * this.bytes.length;
};

Bits.prototype.take = function (count) {
  var number = 0;
  for (; count > 0; count--, this.position++) {
    if (this.isAtEnd()) throw new Error(DAMAGED);
    number = 2 * number + ((this.bytes[this.position >> 3] >> (7 - (this.position & 7))) & 1);
  }
  return number;
};

// An assignment would not do for a name such as __proto__.
function define(object, name, value) {
  if (name !== "__proto__") object[name] = value;
  else Object.defineProperty(object, name, { value: value, enumerable: true, writable: true, configurable: true });
}

// `pattern` is in the notation of strftime.
function spellTime(date, nanoseconds, pattern) {
  var fields = {
    Y: padded(date.getUTCFullYear(), 4, "0"),
    y: date.getUTCFullYear() % 100,
    m: date.getUTCMonth() + 1,
    b: MONTHS[date.getUTCMonth()],
    d: date.getUTCDate(),
    H: date.getUTCHours(),
    I: ((date.getUTCHours() + 11) % 12) + 1,
    M: date.getUTCMinutes(),
    S: date.getUTCSeconds(),
    p: date.getUTCHours() < 12 ? "AM" : "PM"
  };
  return pattern.replace(/%(\.[0-9]|[-_]?)([A-Za-z])/g, function (code, style, letter) {
    if (letter === "f") return "." + padded(nanoseconds, 9, "0").slice(0, Number(style.charAt(1)));
    return padded(fields[letter], style === "-" ? 1 : 2, style === "_" ? " " : "0");
  });
}

function padded(value, width, fill) {
  var text = String(value);
  while (text.length < width) text = fill + text;
  return text;
}
