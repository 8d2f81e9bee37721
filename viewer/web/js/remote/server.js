// Requests to the server. Addresses are relative, so it may stand under any path of a proxy.

import { viewOf } from '#archive/zip.js';

/** @import { Bytes } from '#archive/zip.js' */
/** @typedef {{head: any, parts: Bytes[]}} Bundle */

const REQUEST_MS = 30000;

/** A failure of the link, which may pass. */
export class LinkError extends Error {
  name = 'LinkError';
  message = 'The server cannot be reached. Trying again…';
}

/**
 * A JSON head and its binary parts.
 * @param {Bytes} bytes
 * @returns {Bundle}
 */
export function readBundle(bytes) {
  let at = 4 + viewOf(bytes).getUint32(0, true);
  const head = JSON.parse(new TextDecoder().decode(bytes.subarray(4, at)));
  return { head, parts: head.parts.map((/** @type {number} */ length) => bytes.subarray(at, (at += length))) };
}

export class Server {
  /** @param {string} key the secret, or a join link's key @param {string} base the viewer's own address */
  constructor(key, base) {
    this.base = base;
    this.key = key;
  }

  /** @param {string} path @param {Record<string, string>} headers @returns {Promise<Bytes>} */
  async bytes(path, headers = {}) {
    const options = {
      headers: { Authorization: `Bearer ${this.key}`, ...headers },
      signal: AbortSignal.timeout(REQUEST_MS),
    };
    const lost = () => Promise.reject(new LinkError());
    const response = await fetch(new URL(`api/${path}`, this.base), options).catch(lost);
    if (response.status > 500) throw new LinkError();
    if (!response.ok) throw new Error(await response.text());
    const sent = response.status === 206 && response.headers.get('Content-Range')?.split('/')[0].replace(' ', '=');
    if (headers.Range && sent !== headers.Range) {
      void response.body?.cancel();
      throw new Error('A proxy on the way to the server does not pass on byte ranges.');
    }
    return new Uint8Array(await response.arrayBuffer().catch(lost));
  }

  /** @param {string} path */
  async json(path) {
    return JSON.parse(new TextDecoder().decode(await this.bytes(path)));
  }

  /** A browser can give a socket no header, so its key goes in the address. @param {string} path */
  socket(path) {
    const address = new URL(`api/${path}?key=${encodeURIComponent(this.key)}`, this.base);
    address.protocol = address.protocol.replace('http', 'ws');
    return Object.assign(new WebSocket(address), { binaryType: 'arraybuffer' });
  }
}
