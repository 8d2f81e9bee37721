// Reads stored entries of a ZIP or ZIP64 file by byte ranges, after PKWARE's APPNOTE.

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */
/** @typedef {{size: number, read(start: number, end: number): Promise<Bytes>}} Source */
/** @typedef {{start: number, end: number, size: number, crc: number, stored: boolean}} Entry */

const END = { signature: 0x06054b50, bytes: 22 };
const LOCATOR_64 = { signature: 0x07064b50, bytes: 20 };
const END_64 = { signature: 0x06064b50, bytes: 56 };
const CENTRAL = { signature: 0x02014b50, bytes: 46 };
const LOCAL = { signature: 0x04034b50, bytes: 30 };
const MAX_FIELD_BYTES = 0xffff;
/** In place of a number that the ZIP64 field holds. */
const ELSEWHERE = 0xffffffff;
const MAX_ENTRY_BYTES = 2 ** 28;

/** @param {Uint8Array} bytes */
export const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** @param {Blob} blob @returns {Source} */
export const blobSource = (blob) => ({
  size: blob.size,
  read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
});

/** @param {Bytes} bytes @returns {Source} */
export const memorySource = (bytes) => ({ size: bytes.length, read: async (start, end) => bytes.subarray(start, end) });

export class Zip {
  /** @param {Source} source @param {Map<string, Entry>} entries */
  constructor(source, entries) {
    this.source = source;
    this.entries = entries;
  }

  /** @param {Source} source */
  static async open(source) {
    const { start, size } = await findDirectory(source);
    return Zip.withDirectory(source, await source.read(start, start + size), start);
  }

  /** @param {Source} source @param {Bytes} directory @param {number} start where the directory lies in the file */
  static withDirectory(source, directory, start) {
    const entries = readDirectory(directory);
    // A local header's length is not in the directory, but an entry ends before the next begins.
    const inOrder = [...entries.values()].sort((a, b) => a.start - b.start);
    inOrder.forEach((entry, place) => (entry.end = Math.min(entry.end, inOrder[place + 1]?.start ?? start)));
    return new Zip(source, entries);
  }

  /** @param {string} name */
  has(name) {
    return this.entries.has(name);
  }

  /** Some entries' bytes, each held against its checksum. Neighbours cost one read. @param {string[]} names */
  async read(names) {
    const entries = names.map((name) => {
      const entry = this.entries.get(name);
      if (!entry) throw damaged(name, 'it is missing');
      if (!entry.stored || entry.size > MAX_ENTRY_BYTES) throw damaged(name, 'it is compressed or too large');
      return entry;
    });
    const start = Math.min(...entries.map((entry) => entry.start));
    const end = Math.max(...entries.map((entry) => entry.end));
    const together = end - start <= entries.reduce((sum, entry) => sum + entry.end - entry.start, 0);
    const all = together ? await this.source.read(start, end) : null;
    return Promise.all(
      entries.map(async (entry, place) => {
        const bytes = all?.subarray(entry.start - start, entry.end - start);
        return contents(names[place], entry, bytes ?? (await this.source.read(entry.start, entry.end)));
      }),
    );
  }
}

/** @param {string} name @param {unknown} cause */
export function damaged(name, cause) {
  return new Error(`The archive is damaged at ${name}: ${cause instanceof Error ? cause.message : cause}.`);
}

const notAnArchive = () => new Error('This is no Endorama archive, or only part of one: its ZIP directory is broken.');

/** @param {DataView} view @param {number} at @param {{signature: number, bytes: number}} record */
const holds = (view, at, record) =>
  at >= 0 && at + record.bytes <= view.byteLength && view.getUint32(at, true) === record.signature;

/** @param {DataView} view @param {number} at */
const long = (view, at) => Number(view.getBigUint64(at, true));

/** @param {Source} source */
async function findDirectory(source) {
  const tailStart = Math.max(0, source.size - MAX_FIELD_BYTES - END.bytes - LOCATOR_64.bytes);
  const tail = viewOf(await source.read(tailStart, source.size));
  let at = tail.byteLength - END.bytes;
  // The comment may hold the signature too, so the record must reach exactly to the end.
  while (at >= 0 && !(holds(tail, at, END) && at + END.bytes + tail.getUint16(at + 20, true) === tail.byteLength)) at--;
  if (at < 0) throw notAnArchive();
  let [size, start] = [tail.getUint32(at + 12, true), tail.getUint32(at + 16, true)];
  if (holds(tail, at - LOCATOR_64.bytes, LOCATOR_64)) {
    const where = long(tail, at - LOCATOR_64.bytes + 8);
    const record = viewOf(await source.read(where, where + END_64.bytes));
    if (!holds(record, 0, END_64)) throw notAnArchive();
    [size, start] = [long(record, 40), long(record, 48)];
  }
  if (size > MAX_ENTRY_BYTES || start + size > source.size) throw notAnArchive();
  return { start, size };
}

/** @param {Bytes} bytes */
function readDirectory(bytes) {
  const [view, decoder] = [viewOf(bytes), new TextDecoder()];
  /** @type {Map<string, Entry>} */
  const entries = new Map();
  for (let at = 0; holds(view, at, CENTRAL);) {
    const extraStart = at + CENTRAL.bytes + view.getUint16(at + 28, true);
    const extraEnd = extraStart + view.getUint16(at + 30, true);
    if (extraEnd > bytes.length) throw notAnArchive();
    // The ZIP64 field holds only the numbers that did not fit, in this order.
    const wide = wideNumbers(view, extraStart, extraEnd);
    const [size, , start] = [24, 20, 42].map((field) => {
      const number = view.getUint32(at + field, true);
      return number === ELSEWHERE ? (wide.shift() ?? number) : number;
    });
    const stored = view.getUint16(at + 10, true) === 0 && !(view.getUint16(at + 8, true) & 1);
    const end = start + LOCAL.bytes + 2 * MAX_FIELD_BYTES + size;
    const name = decoder.decode(bytes.subarray(at + CENTRAL.bytes, extraStart));
    entries.set(name, { start, end, size, crc: view.getUint32(at + 16, true), stored });
    at = extraEnd + view.getUint16(at + 32, true);
  }
  return entries;
}

/** @param {DataView} view @param {number} at @param {number} end */
function wideNumbers(view, at, end) {
  for (; at + 4 <= end; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) !== 1) continue;
    const count = Math.min(view.getUint16(at + 2, true), end - at - 4) >> 3;
    return Array.from({ length: count }, (_, place) => long(view, at + 4 + 8 * place));
  }
  return [];
}

/** @param {string} name @param {Entry} entry @param {Bytes} bytes from its local header on */
function contents(name, entry, bytes) {
  const view = viewOf(bytes);
  if (!holds(view, 0, LOCAL)) throw damaged(name, 'its header is missing');
  const start = LOCAL.bytes + view.getUint16(26, true) + view.getUint16(28, true);
  const data = bytes.subarray(start, start + entry.size);
  if (data.length !== entry.size || crc32(data) !== entry.crc) throw damaged(name, 'its checksum is wrong');
  return data;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** @param {Uint8Array} bytes */
export function crc32(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
