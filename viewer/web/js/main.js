// Starts the viewer: on the archive inside the document if it has one, and otherwise as a server's client.

import { openPage } from '#page.js';
import { openClient } from '#remote/client.js';
import { element, fill, messageOf } from '#viewer/dom.js';

const embedded = document.getElementById('archive');
try {
  await (embedded ? openPage(embedded) : openClient());
} catch (error) {
  fill(document.body, element('p', { className: 'waiting', role: 'alert' }, messageOf(error)));
}
