// The page's words for what a scan does not show.

import assert from 'node:assert/strict';
import { test } from 'node:test';

import { coverageText } from '#model/words.js';

test('the coverage never stands without what is cut off or streaked', () => {
  const whole = { coverage: { share: 0.9995 }, gaps: [] };
  const impairments = ['truncated', 'stricture', 'metal', 'truncated'].map((kind) => ({ kind, from_mm: 5, to_mm: 35 }));
  assert.equal(coverageText(whole), '99.9% of the imaged wall in sight; no gaps');
  assert.equal(
    coverageText({ ...whole, removed_ml: 112.4 }),
    '99.9% of the imaged wall in sight; 113 ml removed by hand',
  );
  assert.equal(
    coverageText({ ...whole, impairments }),
    '99.9% of the imaged wall in sight; wall cut off along 60 mm; metal streaks along 30 mm',
  );
});
