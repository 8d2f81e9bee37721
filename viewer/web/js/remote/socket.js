// A study's WebSocket. It comes back by itself after a drop, and then asks again whatever had no answer.

import { LinkError, readBundle } from '#remote/server.js';

/** @import { Bytes } from '#archive/zip.js' */
/** @import { Server } from '#remote/server.js' */
/** @typedef {{value: any, parts: Bytes[]}} Answer */

/** The close code after which the server does not want this client back. */
const FINAL_CLOSE = 4000;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [250, 4000];
const PING_MS = 4000;
/** A socket that has been silent for this long is dead, though neither end has closed it. */
const SILENCE_MS = 12000;
/** A view should come this soon after the link's own delay. */
const WANTED_MS = 70;

export const randomWord = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

export class StudySocket {
  /** @type {WebSocket | null} */
  webSocket = null;
  connected = false;
  /** Why it is over, once it is. */
  ended = '';
  /** The id by which the others know this reader. */
  reader = '';
  /**
   * What to do with each kind of the server's messages, and with `state` when the connection changes.
   * @type {Record<string, (message: any) => void>}
   */
  on = {};
  /** @type {Map<number, {message: object, resolve(answer: Answer): void, reject(error: Error): void}>} */
  pending = new Map();
  asked = 0;
  receivedAt = 0;
  pingedAt = 0;
  retryMs = FIRST_RETRY_MS;
  delayMs = Infinity;
  /** The fraction of a picture's full side that the link can carry in motion. */
  sharpness = 0.6;

  /** @param {Server} server @param {string} study @param {string} digest */
  constructor(server, study, digest) {
    this.server = server;
    this.study = study;
    this.digest = digest;
    this.client = sessionStorage.getItem('client') ?? randomWord();
    sessionStorage.setItem('client', this.client);
    this.name = localStorage.getItem('name') ?? '';
    this.connect();
    setInterval(() => this.ping(), PING_MS);
  }

  connect() {
    const webSocket = this.server.socket(`studies/${this.study}/socket`);
    this.webSocket = webSocket;
    this.receivedAt = this.pingedAt = performance.now();
    webSocket.onopen = () => this.hello();
    webSocket.onmessage = ({ data }) => {
      const { head, parts } =
        typeof data === 'string' ? { head: JSON.parse(data), parts: [] } : readBundle(new Uint8Array(data));
      this.receivedAt = performance.now();
      this.receive(head, parts);
    };
    webSocket.onclose = ({ code, reason }) => void this.drop(code === FINAL_CLOSE ? reason : '');
  }

  hello() {
    this.send({ say: 'hello', client: this.client, name: this.name, digest: this.digest });
  }

  /** @param {any} message @param {Bytes[]} parts */
  receive(message, parts) {
    if (message.say === 'answer') {
      const request = this.pending.get(message.id);
      this.pending.delete(message.id);
      return message.error
        ? request?.reject(new Error(message.error))
        : request?.resolve({ value: message.value, parts });
    }
    if (message.say === 'welcome' && !this.connected) {
      Object.assign(this, { connected: true, reader: message.reader, retryMs: FIRST_RETRY_MS });
      for (const request of this.pending.values()) this.send(request.message);
      this.ping();
      this.on.state?.(this);
    }
    this.on[message.say]?.(message);
  }

  /** @param {string} finalReason */
  async drop(finalReason) {
    if (this.webSocket) Object.assign(this.webSocket, { onclose: null, onmessage: null }).close();
    Object.assign(this, { webSocket: null, connected: false, ended: finalReason });
    this.on.state?.(this);
    if (finalReason) return;
    await new Promise((resolve) => setTimeout(resolve, this.retryMs * (1 + Math.random() / 2)));
    this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
    // A refused socket does not say why, but a request does.
    const refusal = await this.server.bytes('grant').then(
      () => null,
      (error) => (error instanceof LinkError ? null : error),
    );
    if (refusal) void this.drop(refusal.message);
    else this.connect();
  }

  ping() {
    // A hidden tab's timers are slowed, so silence counts only up to the last ping.
    if (this.webSocket && this.pingedAt - this.receivedAt > SILENCE_MS - PING_MS) return void this.drop('');
    const started = (this.pingedAt = performance.now());
    if (this.connected)
      void this.ask({ say: 'ping' }).then(() => (this.delayMs = Math.min(this.delayMs, performance.now() - started)));
  }

  /** @param {object} message */
  send(message) {
    if (this.webSocket?.readyState === WebSocket.OPEN) this.webSocket.send(JSON.stringify(message));
  }

  /** @param {object} request @returns {Promise<Answer>} */
  ask(request) {
    const id = ++this.asked,
      message = { ...request, id };
    if (this.connected) this.send(message);
    return new Promise((resolve, reject) => this.pending.set(id, { message, resolve, reject }));
  }

  /**
   * Asks for something that needs the volume. The time that it takes in motion sets the next one's size.
   * @param {number} scan
   * @param {object} work
   */
  async work(scan, work, moving = false) {
    const started = performance.now();
    const answer = await this.ask({ say: 'work', scan, work });
    const late = performance.now() - started - this.delayMs > WANTED_MS;
    if (moving && answer.value) this.sharpness = Math.min(Math.max(this.sharpness * (late ? 0.9 : 1.04), 0.25), 1);
    return answer;
  }

  /**
   * Resolves once the edit is on the server's disk.
   * @param {string} edit
   * @param {unknown} value
   */
  edit(edit, value) {
    return this.ask({ say: 'edit', once: randomWord(), edit: { edit, value } });
  }

  get unsaved() {
    return [...this.pending.values()].filter(({ message }) => 'edit' in message).length;
  }
}
