// A parser for all of RON, since a later release may put any of it in a field that this one ignores.
// Structs and maps become objects, tuples and lists arrays, `Some(x)` x, `None` null, and a bare name a string.

const MAX_DEPTH = 128;
const NAME = /r#[\p{XID_Continue}.+-]+|[\p{XID_Start}_]\p{XID_Continue}*/uy;
const RADIX = /([+-]?)(0x[\da-fA-F_]+|0o[0-7_]+|0b[01_]+)(?:[iu]\d+)?/y;
const DECIMAL = /([+-]?)((?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?[\d_]+)?)(?:[iuf]\d+)?/y;
const SPECIAL = /([+-]?)(inf|NaN)(?:f32|f64)?(?!\p{XID_Continue})/uy;
const RAW_OPENING = /b?r(#*)"/y;
const QUOTE = /b?(["'])/y;
const ESCAPE = /\\(?:u\{([\da-fA-F]{1,6})\}|(["'\\nrt0])|\r?\n[\t\n\r ]*)/y;
const BYTES = /(?:\\x[\da-fA-F]{2})+/y;
const BYTE = /b'(\\x[\da-fA-F]{2}|\\?[^])'/y;
const ATTRIBUTE = /#\s*!\s*\[(?:"(?:[^"\\]|\\.)*"|[^\]"])*\]/y;
const RANGE = /\.\.=?/y;
/** @type {Record<string, string>} */
const ESCAPED = { n: '\n', r: '\r', t: '\t', 0: '\0' };

/** @param {string} text @returns {any} */
export function parseRon(text) {
  const parser = new Parser(text);
  do parser.skip();
  while (parser.match(ATTRIBUTE));
  const value = parser.value(0);
  if (parser.skip()) throw parser.fault('the end');
  return value;
}

class Parser {
  at = 0;

  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  /** @param {string} expected */
  fault(expected) {
    return new Error(`expected ${expected} in line ${this.text.slice(0, this.at).split('\n').length}`);
  }

  /** @param {RegExp} pattern */
  match(pattern) {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  /** Passes white space and comments, and returns the next character; none at the end. */
  skip() {
    const { text } = this;
    for (;;) {
      const next = text.charAt(this.at);
      if (next && ' \n\t\r\v\f\u0085\u200e\u200f\u2028\u2029'.includes(next)) this.at++;
      else if (next !== '/') return next;
      else if (!this.match(/\/\/[^\n]*/y)) this.blockComment();
    }
  }

  blockComment() {
    let open = 0;
    do {
      const mark = this.match(open ? /[^]*?(\/\*|\*\/)/y : /(\/\*)/y);
      if (!mark) throw this.fault('a whole comment');
      open += mark[1] === '/*' ? 1 : -1;
    } while (open);
  }

  /** @param {string} sign */
  take(sign) {
    const found = this.skip() === sign;
    if (found) this.at++;
    return found;
  }

  /** @param {number} depth @returns {unknown} */
  value(depth) {
    if (depth > MAX_DEPTH) throw this.fault('less nesting');
    if (this.take('[')) return this.until(']', () => this.value(depth + 1));
    if (this.take('{')) return Object.fromEntries(this.until('}', () => this.pair(this.value(depth + 1), depth)));
    if (this.take('(')) return this.fields(depth);
    const start = this.number();
    if (this.skip() === '.' && this.match(RANGE)) return { start, end: (this.skip(), this.number()) };
    if (start !== null) return start;
    const raw = this.match(RAW_OPENING);
    if (raw) return this.rawString(`"${raw[1]}`);
    const quote = this.match(QUOTE);
    if (quote) return this.string(quote[1]);
    const name = this.name();
    if (name === null) throw this.fault('a value');
    if (name === 'true' || name === 'false') return name === 'true';
    if (!this.take('(')) return name === 'None' ? null : name;
    const inner = this.fields(depth);
    return name === 'Some' && Array.isArray(inner) ? inner[0] : inner;
  }

  name() {
    return this.match(NAME)?.[0].replace(/^r#/, '') ?? null;
  }

  number() {
    const byte = this.match(BYTE)?.[1];
    if (byte?.startsWith('\\x')) return parseInt(byte.slice(2), 16);
    if (byte) return (ESCAPED[byte[1]] ?? byte.slice(-1)).charCodeAt(0);
    const found = this.match(RADIX) ?? this.match(DECIMAL) ?? this.match(SPECIAL);
    if (!found) return null;
    const size = found[2] === 'inf' ? Infinity : Number(found[2].replaceAll('_', ''));
    return found[1] === '-' ? -size : size;
  }

  /** What follows an opening bracket: a struct's fields or a tuple's items. @param {number} depth */
  fields(depth) {
    this.skip();
    const start = this.at;
    const named = this.name() !== null && this.take(':');
    this.at = start;
    if (!named) return this.until(')', () => this.value(depth + 1));
    return Object.fromEntries(this.until(')', () => this.pair(this.name(), depth)));
  }

  /** @param {unknown} key @param {number} depth @returns {[string, unknown]} */
  pair(key, depth) {
    if (!this.take(':')) throw this.fault('a colon');
    return [typeof key === 'string' ? key : JSON.stringify(key), this.value(depth + 1)];
  }

  /** @template T @param {string} closing @param {() => T} item */
  until(closing, item) {
    const items = [];
    while (!this.take(closing)) {
      items.push(item());
      if (!this.take(',') && this.skip() !== closing) throw this.fault(`a comma or ${closing}`);
    }
    return items;
  }

  /** @param {string} closing */
  rawString(closing) {
    const end = this.text.indexOf(closing, this.at);
    if (end < 0) throw this.fault('a whole string');
    const text = this.text.slice(this.at, end);
    this.at = end + closing.length;
    return text;
  }

  /** @param {string} quote */
  string(quote) {
    let text = '';
    for (;;) {
      text += this.match(quote === '"' ? /[^"\\]*/y : /[^'\\]*/y)?.[0];
      if (this.text[this.at] === quote) break;
      text += this.escape();
    }
    this.at++;
    return text;
  }

  escape() {
    // Bytes in a row may spell one character.
    const bytes = this.match(BYTES)?.[0].split('\\x').slice(1);
    if (bytes) return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => parseInt(byte, 16)));
    const found = this.match(ESCAPE);
    if (!found) throw this.fault('a whole string');
    return found[1] ? String.fromCodePoint(parseInt(found[1], 16)) : (ESCAPED[found[2]] ?? found[2] ?? '');
  }
}
