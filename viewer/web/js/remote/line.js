// A study's socket. It comes back by itself after a drop, and then asks again whatever had no answer.

import { LinkError, readBundle } from '#remote/server.js';

/** @import { Bytes } from '#archive/zip.js' */
/** @import { Server } from '#remote/server.js' */
/** @typedef {{value: any, parts: Bytes[]}} Answer */

/** The close code after which the server does not want this client back. */
const FOR_GOOD = 4000;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [250, 4000];
const PING_MS = 4000;
/** A socket that has been silent for this long is dead, though neither end has closed it. */
const SILENCE_MS = 12000;
/** A view should come this soon after the link's own delay. */
const WANTED_MS = 70;

export const randomWord = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

export class Line {
  /** @type {WebSocket | null} */
  socket = null;
  connected = false;
  /** Why it is over, once it is. */
  ended = '';
  /** The id by which the others know this reader. */
  reader = '';
  /**
   * What to do with each kind of news, and with `state` when the connection changes.
   * @type {Record<string, (news: any) => void>}
   */
  on = {};
  /** @type {Map<number, {message: object, resolve(answer: Answer): void, reject(error: Error): void}>} */
  unanswered = new Map();
  asked = 0;
  heardAt = 0;
  pingedAt = 0;
  retryMs = FIRST_RETRY_MS;
  delayMs = Infinity;
  /** The share of a picture's full side that the link can carry in motion. */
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
    const socket = this.server.socket(`studies/${this.study}/socket`);
    this.socket = socket;
    this.heardAt = this.pingedAt = performance.now();
    socket.onopen = () => this.hello();
    socket.onmessage = ({ data }) => {
      const { head, parts } =
        typeof data === 'string' ? { head: JSON.parse(data), parts: [] } : readBundle(new Uint8Array(data));
      this.heardAt = performance.now();
      this.hear(head, parts);
    };
    socket.onclose = ({ code, reason }) => void this.drop(code === FOR_GOOD ? reason : '');
  }

  hello() {
    this.send({ say: 'hello', client: this.client, name: this.name, digest: this.digest });
  }

  /** @param {any} news @param {Bytes[]} parts */
  hear(news, parts) {
    if (news.say === 'answer') {
      const question = this.unanswered.get(news.id);
      this.unanswered.delete(news.id);
      return news.error ? question?.reject(new Error(news.error)) : question?.resolve({ value: news.value, parts });
    }
    if (news.say === 'welcome' && !this.connected) {
      Object.assign(this, { connected: true, reader: news.reader, retryMs: FIRST_RETRY_MS });
      for (const { message } of this.unanswered.values()) this.send(message);
      this.ping();
      this.on.state?.(this);
    }
    this.on[news.say]?.(news);
  }

  /** @param {string} finalWords */
  async drop(finalWords) {
    if (this.socket) Object.assign(this.socket, { onclose: null, onmessage: null }).close();
    Object.assign(this, { socket: null, connected: false, ended: finalWords });
    this.on.state?.(this);
    if (finalWords) return;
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
    if (this.socket && this.pingedAt - this.heardAt > SILENCE_MS - PING_MS) return void this.drop('');
    const started = (this.pingedAt = performance.now());
    if (this.connected)
      void this.ask({ say: 'ping' }).then(() => (this.delayMs = Math.min(this.delayMs, performance.now() - started)));
  }

  /** @param {object} message */
  send(message) {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message));
  }

  /** @param {object} question @returns {Promise<Answer>} */
  ask(question) {
    const id = ++this.asked,
      message = { ...question, id };
    if (this.connected) this.send(message);
    return new Promise((resolve, reject) => this.unanswered.set(id, { message, resolve, reject }));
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
    return [...this.unanswered.values()].filter(({ message }) => 'edit' in message).length;
  }
}
