// The server's client in Chromium, on tablets with touch: one reader, two together, and a link that drops.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';

import {
  MARKUP,
  TABLET,
  apart,
  launch,
  link,
  onScreen,
  phantom,
  run,
  scratch,
  serve,
  settled,
  swipe,
  viewOf,
  visit,
} from './support.js';

const folder = scratch();
const [inbox, archive] = [path.join(folder, 'inbox'), path.join(folder, 'inbox', 'Quillfeather.endo')];
let browser, server, wire, truth, host, guest;

const tap = (page, name) => page.getByRole('button', { name }).tap();
const findingsOf = (page) => page.evaluate(() => endorama.viewer.reading.findings);
const editsOnDisk = () =>
  JSON.parse(fs.readFileSync(`${archive}.findings.json`)).edits.map(({ change }) => change.edit);

async function sameView(leader, follower) {
  await settled(leader);
  const view = JSON.stringify(await viewOf(leader));
  await follower.waitForFunction((view) => JSON.stringify(endorama.viewer.view) === view, view);
}

async function invite(rights) {
  await tap(host, 'Invite…');
  await host.getByLabel('The link allows').selectOption(rights);
  await tap(host, 'Make a link');
  const field = host.getByLabel('The link', { exact: true });
  await field.waitFor();
  const url = await field.inputValue();
  await host.keyboard.press('Escape');
  return url;
}

before(async () => {
  fs.mkdirSync(inbox);
  truth = phantom(path.join(folder, 'made.endo'), '--case', 'short', '--face', 256);
  [browser, server] = await Promise.all([launch(), serve(inbox)]);
  wire = await link(server.port);
});

after(() => (server?.stop(), wire?.close(), browser?.close()));

test('a new archive appears in the worklist and opens by ranges; the secret leaves the address bar', async () => {
  host = await visit(browser, server.url, TABLET);
  await host.getByText('no archive yet').waitFor();
  fs.renameSync(path.join(folder, 'made.endo'), archive);
  let bytes = 0;
  host.on('response', (response) => (bytes += +(response.headers()['content-length'] ?? 0)));
  await host.getByText('Quillfeather.endo').tap();
  await settled(host);
  assert.ok(bytes < fs.statSync(archive).size / 4);
  assert.ok(!host.url().includes(server.secret) && !host.url().includes('Quillfeather'));
});

test('looking around costs no request, and a reload resumes the view', async () => {
  await host.waitForFunction(() => endorama.viewer.cubes.loading === 0);
  const asked = () =>
    host.evaluate(() => endorama.viewer.source.socket.work.calls ?? 0).then((work) => work + host.asked.length);
  await host.evaluate(() => {
    const { socket } = endorama.viewer.source,
      work = socket.work.bind(socket);
    socket.work = (...what) => ((socket.work.calls = (socket.work.calls ?? 0) + 1), work(...what));
  });
  const before = await asked();
  await swipe(host, [
    [100, 300],
    [500, 350],
  ]);
  await settled(host);
  const view = await viewOf(host);
  assert.ok(view.look[0] > 0.5);
  assert.equal(await asked(), before);
  await host.reload();
  await settled(host);
  assert.deepEqual(await viewOf(host), view);
});

test("the server's slices are not mirrored, and the cross-section tilts", async () => {
  await host.evaluate(
    (focus) => endorama.viewer.steer({ focus, spanMm: 60 }),
    truth.left_marker_mm.map((mm, axis) => (axis < 2 ? mm - 15 : mm)),
  );
  await settled(host);
  const greys = await host.evaluate(() => {
    const { overlay } = endorama.panes[2],
      quarter = Math.min(overlay.width, overlay.height) / 4;
    const grey = ([x, y]) =>
      overlay.getContext('2d').getImageData(overlay.width / 2 + x * quarter, overlay.height / 2 + y * quarter, 1, 1)
        .data[0];
    return [
      [1, 1],
      [-1, 1],
      [1, -1],
    ].map(grey);
  });
  assert.ok(greys[0] > 240 && greys[1] < 230 && greys[2] < 230, `${greys}`);
  const normal = () => host.evaluate(() => endorama.panes[5].latest.plane.right),
    flat = await normal();
  await host.getByRole('img', { name: 'Cross section' }).tap();
  await settled(host);
  await swipe(host, [
    [200, 300],
    [300, 300],
  ]);
  await settled(host);
  assert.ok(apart(await normal(), flat) > 0.3);
  await host.getByRole('img', { name: 'Endoscope' }).tap();
});

test('free flight stays in the lumen when it is steered at the wall', async () => {
  await host.evaluate(() => endorama.viewer.jump(20, { look: [Math.PI / 2, 0], focus: null }));
  await tap(host, 'Free flight');
  await settled(host);
  const start = (await viewOf(host)).free.eye_mm;
  await tap(host, 'Play');
  await host.waitForFunction(() => endorama.viewer.freePicture.depthMm(0, 0, -1) < 4);
  await tap(host, 'Pause');
  await settled(host);
  assert.ok(apart((await viewOf(host)).free.eye_mm, start) > 3);
  const wallMm = await host.evaluate(() => endorama.viewer.freePicture.depthMm(0, 0, -1));
  assert.ok(wallMm > 1 && wallMm < 100, `${wallMm}`);
  await tap(host, 'Free flight');
  assert.equal((await viewOf(host)).free, null);
});

test('a guest follows the camera and the pointer, and sees a biopsy and a new finding at once', async () => {
  const url = await invite('write');
  guest = await visit(browser, url.replace(server.origin, wire.origin), {
    ...TABLET,
    viewport: { width: 768, height: 1024 },
  });
  const [polyp] = truth.polyps;
  await host.evaluate((point) => endorama.viewer.showPoint(0, point), polyp.apex_mm);
  await settled(host);
  await host.evaluate(() => (endorama.endoscope.arrows = []));
  await host.touchscreen.tap(...(await onScreen(host, polyp.apex_mm)));
  await tap(host, 'Virtual biopsy');
  await sameView(host, guest);
  await guest.locator('.legend').getByText(/fat/i).waitFor();
  await guest.waitForFunction(
    () => {
      const { overlay } = endorama.endoscope;
      const { data } = overlay.getContext('2d').getImageData(0, 0, overlay.width, overlay.height);
      const softTissue = data.filter((red, at) => at % 4 === 0 && red > 3 * data[at + 1] && data[at + 3] === 255);
      return softTissue.length > 500;
    },
    null,
    { polling: 100 },
  );
  assert.deepEqual(
    await guest.evaluate(() => endorama.viewer.leadersPointer),
    await host.evaluate(() => endorama.viewer.pointer),
  );
  await tap(host, 'Measure');
  await tap(host, 'Mark as a finding');
  await guest.getByRole('button', { name: /^1 finding/ }).waitFor();
  const measured = JSON.parse(run('endorama', 'measure', archive, `--at=${(await viewOf(host)).focus}`)).diameter_mm;
  assert.ok(
    Math.abs((await findingsOf(guest))[0].measured_mm - measured) < 0.1 && Math.abs(measured - polyp.diameter_mm) < 1.5,
  );
  await tap(host, 'Measure');
  await host.getByText('This is finding 1 already.').waitFor();
  await tap(host, 'Virtual biopsy');
});

test('the guest takes the lead, and the host follows until the host moves', async () => {
  await tap(guest, 'Take the lead');
  await guest.getByText('You lead').waitFor();
  await swipe(guest, [
    [200, 300],
    [300, 300],
  ]);
  await sameView(guest, host);
  await swipe(host, [
    [200, 300],
    [100, 300],
  ]);
  await tap(host, 'Follow');
  await sameView(guest, host);
});

test('two edits of one finding at once lose neither, and markup stays text', async () => {
  for (const page of [host, guest]) {
    await tap(page, /^1 finding/);
    await tap(page, /^1 Polyp/);
    await tap(page, /^1 finding/);
    await page.locator('.panel').getByRole('button', { name: 'Edit…' }).tap();
  }
  await host.getByLabel('Note').fill(MARKUP);
  await guest.getByLabel('Note').fill('Seen on the tablet.');
  await guest.getByLabel('Type').selectOption('lipoma');
  await Promise.all([tap(host, 'Save'), tap(guest, 'Save')]);
  for (const page of [host, guest]) {
    await page
      .locator('.card', { hasText: 'Lipoma' })
      .filter({ hasText: MARKUP })
      .filter({ hasText: 'Seen on the tablet.' })
      .waitFor();
    assert.equal(await page.evaluate(() => document.images.length), 0);
  }
  await host.keyboard.press('Escape');
});

test('after a dropped connection the leader leads on, and an edit whose answer was lost is made once', async () => {
  await tap(host, 'Follow');
  wire.deaf = true;
  await tap(guest, 'Remove');
  await host.getByRole('button', { name: /^0 findings/ }).waitFor();
  wire.cut();
  await guest.getByText('1 edit not yet saved').waitFor();
  await host.getByText('The leader is away').waitFor();
  await guest.keyboard.press('Escape');
  await swipe(guest, [
    [200, 300],
    [300, 400],
  ]);
  const view = await viewOf(guest);
  Object.assign(wire, { down: false, deaf: false });
  await guest.getByText('You lead').waitFor();
  await sameView(guest, host);
  assert.deepEqual(await viewOf(host), view);
  await tap(guest, 'Undo');
  await host.getByRole('button', { name: /^1 finding/ }).waitFor();
  assert.deepEqual(editsOnDisk(), ['add', 'change', 'change', 'remove', 'add']);
});

test('a slow link gets small pictures in flight and full ones at rest', async () => {
  const slow = await link(server.port, { bytesPerSecond: 250e3, delayMs: 50 });
  try {
    const page = await visit(browser, host.url().replace(server.origin, slow.origin) + `&key=${server.secret}`, TABLET);
    await settled(page);
    await tap(page, 'Play');
    await page.waitForFunction(
      () => endorama.viewer.view.node > 4 && /small/.test(endorama.endoscope.caption.textContent),
    );
    await tap(page, 'Pause');
    await settled(page);
    assert.deepEqual(page.faults, []);
    await page.close();
  } finally {
    slow.close();
  }
});

test('ending the links closes the study for the guest', async () => {
  await tap(host, 'Invite…');
  await tap(host, 'End all links');
  await guest.getByText('This link has ended.').waitFor();
  assert.equal(await guest.locator('canvas').count(), 0);
  assert.deepEqual([host.faults, guest.faults], [[], []]);
  assert.match(
    server.log,
    /secret opened study [\da-f]{16}\n.*made link 1 \(writing.*link 1 opened study.*link 1 "" edited/s,
  );
  assert.ok(!server.log.includes('Quillfeather') && !server.log.includes(server.secret));
});
