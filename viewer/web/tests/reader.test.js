// The JavaScript reader, against the format's fixtures and against files made here from the specifications.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import zlib from 'node:zlib';

import { Archive } from '#archive/archive.js';
import { decodeDepth } from '#archive/codecs.js';
import { parseRon } from '#archive/ron.js';
import { Zip, memorySource } from '#archive/zip.js';
import { matchedDistance } from '#model/rules.js';
import { nameText, sideLetters } from '#model/words.js';

import { ROOT, run, scratch } from './support.js';

const fixture = (name) => path.join(ROOT, 'formats/archive/tests/fixtures/v1', name);
const open = (bytes) => Archive.open(memorySource(new Uint8Array(bytes)));
const folder = scratch();

test('all of RON is read', () => {
  const text = String.raw`#![enable(implicit_some)] #![type = "a]b"]
    Named( /* a /* nested */ comment */ numbers: [0x1F, -0b11, 0o17u8, 1_000i64, +.5, 2., 1e-3, 7f32, -inf, NaN], // more
      texts: ("a\"\n\u{1F600}\x41", r##"raw "# "##, b"by", br"te", 'c', '\'', b'x', b'\n', "line
break", "caf\xC3\xA9 \
      au lait"),
      r#raw-name: Some(Some(None)), unit: (), word: info, variant: Tuple(1, true,), inner: Fields(é: false),
      map: {"__proto__": 1, (1, 2): 2, 3: [],}, ranges: [1..2, ..=3, 4.., ..],
    )`;
  assert.deepEqual(parseRon(text), {
    numbers: [31, -3, 15, 1000, 0.5, 2, 0.001, 7, -Infinity, NaN],
    texts: ['a"\n😀A', 'raw "# ', 'by', 'te', 'c', "'", 120, 10, 'line\nbreak', 'café au lait'],
    'raw-name': null,
    unit: [],
    word: 'info',
    variant: [1, true],
    inner: { é: false },
    map: { ['__proto__']: 1, '[1,2]': 2, 3: [] },
    ranges: [
      { start: 1, end: 2 },
      { start: null, end: 3 },
      { start: 4, end: null },
      { start: null, end: null },
    ],
  });
  for (const broken of ['', '(a: 1', '[1 2]', '"open', '/* open', '1 1', '{1}', '"\\q"', '['.repeat(9999)]) {
    assert.throws(() => parseRon(broken), /expected/, broken.slice(0, 9));
  }
});

test('ZIP64 is read beyond 4 GiB, past other fields and a comment that looks like the end', async () => {
  const record = (...fields) =>
    Buffer.concat(
      fields.map((field) =>
        Array.isArray(field)
          ? Buffer.from(new BigUint64Array([BigInt(field[1])]).buffer, 0, field[0])
          : Buffer.from(field),
      ),
    );
  const [data, start, big] = [Buffer.from('contents'), 5 * 2 ** 30, [4, 0xffffffff]];
  const common = [
    [2, 45],
    [2, 0],
    [2, 0],
    [4, 0],
    [4, zlib.crc32(data)],
  ];
  const local = record('PK\x03\x04', ...common, [4, 8], [4, 8], [2, 1], [2, 7], 'a', [2, 9], [2, 3], 'xyz', data);
  const extra = record([2, 9], [2, 1], 'x', [2, 1], [2, 16], [8, 8], [8, start]);
  const central = record(
    'PK\x01\x02',
    [2, 45],
    ...common,
    [4, 8],
    big,
    [2, 1],
    [2, extra.length],
    [2, 0],
    [8, 0],
    big,
    'a',
    extra,
  );
  const [directory, comment] = [start + local.length, `PK\x05\x06${'\0'.repeat(19)}`];
  const end64 = record('PK\x06\x06', [8, 44], [4, 0], [8, 0], [8, 1], [8, 1], [8, central.length], [8, directory]);
  const locator = record('PK\x06\x07', [4, 0], [8, directory + central.length], [4, 1]);
  const tail = Buffer.concat([
    local,
    central,
    end64,
    locator,
    record('PK\x05\x06', [4, 0], big, big, big, [2, comment.length], comment),
  ]);
  const read = async (from, to) => Uint8Array.from({ length: to - from }, (_, at) => tail[from + at - start] ?? 0);
  const zip = await Zip.open({ size: start + tail.length, read });
  assert.equal(Buffer.from((await zip.read(['a']))[0]).toString(), 'contents');
});

for (const name of ['whole.endo', 'future.endo']) {
  test(`${name} reads as the program reads it`, async () => {
    const archive = await open(fs.readFileSync(fixture(name)));
    const info = JSON.parse(run('endorama', 'info', fixture(name), '--json'));
    assert.deepEqual(
      archive.movies.map((movie) => movie.nodes.length),
      info.scans.map((scan) => scan.nodes.length),
    );
    assert.deepEqual(
      archive.study.warnings.map(({ message }) => message),
      info.warnings.map(({ message }) => message),
    );
    assert.ok((await archive.overview(0)).triangles.length > 0);

    const [faces, volume] = [path.join(folder, name), path.join(folder, `${name}.nii`)];
    run('endorama', 'extract', fixture(name), 'node', 0, '-o', faces);
    const { depths, depthPx } = await archive.cube(0, 0);
    const depth = decodeDepth(depths[0], depthPx);
    assert.deepEqual(
      Buffer.from(depth.buffer),
      fs.readFileSync(path.join(faces, 'front.depth.npy')).subarray(-depth.byteLength),
    );
    const evenPixels = depth.filter((_, at) => (at % depthPx) % 2 === 0 && Math.floor(at / depthPx) % 2 === 0);
    assert.deepEqual(decodeDepth(depths[0], depthPx, 2), evenPixels);

    run('endorama', 'extract', fixture(name), 'volume', '-o', volume);
    const [nifti, { grid, rescale }] = [fs.readFileSync(volume), archive.study.scans[0]];
    const size = grid.size.map((side) => Math.min(side, 32)),
      floats = nifti.readInt16LE(70) === 16;
    (await archive.brick('0/volume/0-0-0', size)).forEach((level, at) => {
      const [i, j, k] = [at % size[0], Math.floor(at / size[0]) % size[1], Math.floor(at / size[0] / size[1])];
      const voxel = i + grid.size[0] * (j + grid.size[1] * k);
      const stored = floats ? nifti.readFloatLE(352 + 4 * voxel) : nifti.readInt16LE(352 + 2 * voxel);
      const value = stored * (nifti.readFloatLE(112) || 1) + nifti.readFloatLE(116);
      if (level !== -32768)
        assert.ok(Math.abs(level * rescale.slope + rescale.intercept - value) <= rescale.slope / 2 + 1e-3);
    });
  });
}

test('saved findings are read, and a newer version is refused by name', async () => {
  assert.ok((await (await open(fs.readFileSync(fixture('whole.endo')))).findings()).findings.length > 0);
  await assert.rejects(open(fs.readFileSync(fixture('newer.endo'))), /format version 2.*newer Endorama/);
});

test('a damaged archive gives an error that names the entry, and spoils no other', async () => {
  const bytes = fs.readFileSync(fixture('whole.endo'));
  await assert.rejects(open(bytes.subarray(0, bytes.length - 30)), /no Endorama archive/);
  await assert.rejects(open([]), /no Endorama archive/);
  bytes[(await open(bytes)).zip.entries.get('0/nodes/1/up.depth').end - 1] ^= 1;
  const archive = await open(bytes);
  await assert.rejects(archive.cube(0, 1), /damaged at 0\/nodes\/1\/up.depth: its checksum/);
  assert.equal((await archive.cube(0, 0)).shades.length, 6);
});

test('names, sides and matched distances are as the model has them', () => {
  assert.equal(nameText({ name: 'Yamada^Tarou^^=山田^太郎' }), 'Yamada, Tarou (山田, 太郎)');
  assert.deepEqual(
    [
      [1, 0, 0],
      [0, -1, 0],
      [-0.6, 0, 0.8],
    ].map(sideLetters),
    ['L', 'A', 'HR'],
  );
  const pairs = [
    [0, 10],
    [100, 60],
  ];
  assert.deepEqual(
    [-5, 50, 200].map((mm) => matchedDistance(pairs, 0, mm)),
    [5, 35, null],
  );
  assert.equal(matchedDistance(pairs, 1, 35), 50);
});
