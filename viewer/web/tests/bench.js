// The server over a link of 1 MB/s and 50 ms: npm run bench -- ARCHIVE [STUDIES]
// First one reader in Chromium, then twenty who speak the protocol without drawing, spread over STUDIES copies.

import fs from 'node:fs';
import path from 'node:path';

import { Server } from '#remote/server.js';
import { RemoteDataSource } from '#remote/source.js';

import { TABLET, launch, link, scratch, serve, settled, sleep, visit } from './support.js';

const SHAPE = { bytesPerSecond: 1e6, delayMs: 50 };
const [FLIGHT_S, CROWD_S, READERS] = [10, 15, 20];
const [archive, studies = READERS] = process.argv.slice(2);

const rank = (values, fraction) =>
  Math.round(values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * fraction)]);
const spread = (values) => ({ median: rank(values, 0.5), p95: rank(values, 0.95) });

/** The time that one kind of view takes beyond the link's delay, from asking to a decoded picture. */
function viewTimes(page, kind, moving) {
  return page.evaluate(
    async ([kind, moving, delayMs]) => {
      const { viewer, panes, endoscope } = endorama,
        { source, movie } = viewer,
        times = [];
      const free = Object.assign(
        new (await import('#remote/free.js')).FreeFlight({ painters: [], view: viewer.view }, source.socket),
        { sharp: !moving },
      );
      for (const { pose } of movie.path.filter((_, place) => place % Math.floor(movie.path.length / 20) === 5)) {
        const started = performance.now(),
          plane = { ...panes[5].plane, centre: pose.eye_mm, size: endoscope.size };
        if (kind === 'flight') await free.fetch(pose, 110);
        else await source.slice({ pane: 'cross-section', scan: 0, plane, grey: { width: 1500, level: -200 }, moving });
        times.push(performance.now() - started - delayMs);
      }
      return times;
    },
    [kind, moving, SHAPE.delayMs],
  );
}

async function oneReader(server, study) {
  const [browser, wire] = await Promise.all([launch(), link(server.port, SHAPE)]);
  const page = await visit(browser, `${wire.origin}/?key=${server.secret}&study=${study}`, TABLET);
  const shown = await page.waitForFunction(() => globalThis.endorama?.endoscope.frames > 0 && performance.now());
  const figures = { first_picture_ms: Math.round(await shown.jsonValue()) };
  await settled(page);
  const progress = () =>
    page.evaluate(() => [performance.now() / 1000, endorama.endoscope.frames, endorama.viewer.spot.distanceMm]);
  const [from, bytes] = [await progress(), wire.bytes];
  await page.keyboard.press('Space');
  await sleep(1000 * FLIGHT_S);
  const [seconds, frames, mm] = (await progress()).map((value, place) => value - from[place]);
  figures.flight = {
    fps: Math.round(frames / seconds),
    mm_per_s: Math.round(mm / seconds),
    kb_per_s: Math.round((wire.bytes - bytes) / seconds / 1000),
  };
  await page.keyboard.press('Space');
  await settled(page);
  for (const kind of ['flight', 'slice']) {
    for (const moving of [true, false]) {
      const times = await viewTimes(page, kind, moving);
      if (kind === 'flight' && moving) figures.first_free_view_ms = Math.round(times.shift());
      figures[`${kind}_view_${moving ? 'moving' : 'still'}_ms`] = spread(times);
    }
  }
  await browser.close();
  wire.close();
  return { ...figures, faults: page.faults };
}

/** Flies with slices, or freely, and now and then probes, measures and marks. Returns the time of each step. */
async function crowdReader(server, study, place) {
  const wire = await link(server.port, SHAPE);
  const source = await RemoteDataSource.open(new Server(server.secret, wire.origin), study);
  const { socket } = source,
    nodes = source.archive.movies[0].path,
    times = [];
  await source.overview(0);
  for (let step = 0, end = performance.now() + 1000 * CROWD_S; performance.now() < end; step++) {
    const { id, pose } = nodes[(step + Math.floor((place * nodes.length) / READERS)) % nodes.length],
      started = performance.now();
    const plane = {
      centre: pose.eye_mm,
      right: [1, 0, 0],
      down: [0, 1, 0],
      span_mm: 140,
      window: { width: 1500, level: -200 },
    };
    const slice = socket.work(0, { kind: 'slice', pane: 'axial', ...plane, size_px: [160, 160], quality: 70 });
    const flight = { kind: 'flight', from: pose.eye_mm, pose, fov_deg: 110, side_px: 320, depth_px: 64, quality: 65 };
    await Promise.all([slice, place < READERS / 4 ? socket.work(0, flight) : source.cube(0, id, step % 10 > 0)]);
    times.push(performance.now() - started);
    if (step === 10) {
      await socket.work(0, { kind: 'biopsy', at: pose.eye_mm, pose, fov_deg: 100, size_px: [400, 400] });
      await socket.edit('add', (await socket.work(0, { kind: 'measure', at: pose.eye_mm })).value.finding);
    }
    await sleep(120 - (performance.now() - started));
  }
  return times;
}

const folder = scratch();
for (let copy = 0; copy < studies; copy++)
  fs.copyFileSync(path.resolve(process.env.INIT_CWD ?? '', archive), path.join(folder, `${copy}.endo`));
const server = await serve(folder);
const ids = (await new Server(server.secret, server.origin).json('studies')).map(({ id }) => id);
const figures = await oneReader(server, ids[0]);

globalThis.sessionStorage = globalThis.localStorage = { getItem: () => null, setItem() {} };
const readers = await Promise.allSettled(
  Array.from({ length: READERS }, (_, place) => crowdReader(server, ids[place % ids.length], place)),
);
const errors = readers.flatMap(({ reason }) => reason?.message ?? []);
const status = fs.existsSync('/proc') ? fs.readFileSync(`/proc/${server.pid}/status`, 'utf8') : '';
const steps = readers.flatMap(({ value }) => value ?? []);
figures.crowd = { readers: READERS, studies: ids.length, errors, steps: steps.length, step_ms: spread(steps) };
figures.server_peak_mb = Math.round(/VmHWM:\s*(\d+)/.exec(status)?.[1] / 1000) || null;
console.log(JSON.stringify(figures, null, 1));
process.exit(errors.length + figures.faults.length ? 1 : 0);
