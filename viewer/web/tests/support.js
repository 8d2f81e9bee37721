// What the tests and the benchmark share: the programs, a browser, and a link that can be shaped and cut.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { chromium } from 'playwright-core';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const MARKUP = '</script><img src=x onerror="window.injected=1"><b>bold</b> &amp;';
export const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const TABLET = { viewport: { width: 1024, height: 768 }, hasTouch: true, isMobile: true };
export const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };

const program = (name) => path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? 'target', 'release', name);
export const run = (name, ...args) =>
  execFileSync(program(name), args.map(String), { encoding: 'utf8', stdio: 'pipe' });
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const apart = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

/** A folder that goes when the process ends. No test writes to the user's own data folder. */
export function scratch() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'endorama-'));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  process.env.ENDORAMA_DATA = path.join(folder, 'data');
  return folder;
}

/** Makes a phantom's archive, and returns its truth. */
export function phantom(archive, ...options) {
  run('endorama', 'demo', '-o', archive, '--keep', `${archive}.kept`, ...options);
  const truth = fs
    .readdirSync(`${archive}.kept`, { recursive: true })
    .filter((name) => name.endsWith('truth.json'))
    .sort();
  return JSON.parse(
    fs.readFileSync(path.join(`${archive}.kept`, truth.find((name) => name.includes('supine')) ?? truth[0])),
  );
}

/** Chromium from $CHROMIUM or the PATH, with no GPU. */
export function launch() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const places = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    names.map((name) => path.join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? places.find((place) => fs.existsSync(place));
  if (!executablePath) throw new Error('These tests need Chromium on the PATH, or in $CHROMIUM.');
  return chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-software-rasterizer', '--disable-quic'],
  });
}

/** A page in a browser context of its own, which notes its faults and its requests. */
export async function visit(browser, url, device, options = {}) {
  const page = await (await browser.newContext({ ...device, ...options })).newPage();
  Object.assign(page, { faults: [], asked: [] });
  page.on('pageerror', (error) => page.faults.push(error.stack));
  page.on(
    'console',
    (message) => /Content Security Policy|Trusted/.test(message.text()) && page.faults.push(message.text()),
  );
  page.on('request', (request) => !request.url().startsWith('data:') && page.asked.push(request.url()));
  await page.goto(url);
  return page;
}

/** Waits until every pane shows the view in full. */
export function settled(page) {
  return page.waitForFunction(
    () => {
      if (!globalThis.endorama) return false;
      const { viewer, endoscope, panes } = endorama;
      const drawn =
        endoscope.refined &&
        !/loading|small/.test(endoscope.caption.textContent) &&
        panes[1].surfaces[viewer.view.scan];
      const slices = panes.slice(2).every((pane) => pane.latest && pane.sharp && !pane.awaited);
      return drawn && slices && !viewer.moving && !viewer.flight.active && !viewer.scheduled;
    },
    null,
    { polling: 30 },
  );
}

export const viewOf = (page) => page.evaluate(() => endorama.viewer.view);

/** Where a point of the patient appears in the window, by the endoscope. */
export function onScreen(page, point) {
  return page.evaluate((point) => {
    const [x, y] = endorama.endoscope.shown.camera.project(point),
      box = endorama.endoscope.root.getBoundingClientRect();
    return [box.left + x, box.top + y];
  }, point);
}

/** Moves fingers, each from one place to another. */
export async function swipe(page, ...fingers) {
  const session = await page.context().newCDPSession(page);
  const at = (fraction) =>
    fingers.map(([from, to], id) => ({
      id,
      x: from[0] + (to[0] - from[0]) * fraction,
      y: from[1] + (to[1] - from[1]) * fraction,
    }));
  await session.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: at(0) });
  for (const fraction of [0.25, 0.5, 0.75, 1])
    await session.send('Input.dispatchTouchEvent', { type: 'touchMove', touchPoints: at(fraction) });
  // Fingers that lift in motion start a fling, and Chromium spends the next tap on stopping it.
  await sleep(150);
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
}

/** Starts a server on a free loopback port. */
export async function serve(folder, ...options) {
  const child = spawn(program('endorama-share'), ['serve', folder, '--listen', '127.0.0.1:0', ...options]);
  process.on('exit', () => child.kill());
  const server = { pid: child.pid, log: '', stop: () => child.kill() };
  child.stderr.on('data', (text) => (server.log += text));
  const [printed] = await Promise.race([once(child.stdout, 'data'), once(child, 'close')]);
  const url = new URL(String(printed).trim());
  return Object.assign(server, {
    url: url.href,
    origin: url.origin,
    port: +url.port,
    secret: url.searchParams.get('key'),
  });
}

/** A loopback proxy whose connections share one rate each way, and whose round trip takes `delayMs`. */
export async function link(port, { bytesPerSecond = Infinity, delayMs = 0 } = {}) {
  const [sockets, freeAt] = [new Set(), [0, 0]];
  const state = { down: false, bytes: 0, deaf: false };
  const carry = (from, to, way, readyAt) => {
    let queue = Promise.resolve();
    const later = (time, deliver) =>
      (queue = queue.then(() => time > performance.now() && sleep(time - performance.now())).then(deliver));
    from.on('data', (bytes) => {
      state.bytes += bytes.length;
      for (let at = 0; at < bytes.length && !(state.deaf && way === 1); at += 8192) {
        const packet = bytes.subarray(at, at + 8192);
        freeAt[way] = Math.max(freeAt[way], performance.now()) + (1000 * packet.length) / bytesPerSecond;
        later(Math.max(freeAt[way], readyAt) + delayMs / 2, () => to.write(packet));
      }
    });
    from.on('close', () => (sockets.delete(from), later(0, () => to.end())));
    from.on('error', () => to.destroy());
    sockets.add(from.setNoDelay());
  };
  const proxy = net.createServer((near) => {
    if (state.down) return near.destroy();
    const far = net.connect(port, '127.0.0.1');
    // A new connection costs a round trip before its first byte.
    carry(near, far, 0, performance.now() + delayMs);
    carry(far, near, 1, 0);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const cut = () => ((state.down = true), sockets.forEach((socket) => socket.destroy()));
  return Object.assign(state, {
    origin: `http://127.0.0.1:${proxy.address().port}`,
    cut,
    close: () => (cut(), proxy.close()),
  });
}
