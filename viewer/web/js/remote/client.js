// The viewer as a server's client: the worklist, or one study with what the server adds to it.

import { wholeReading } from '#archive/manifest.js';
import { Biopsy } from '#remote/biopsy.js';
import { Editor } from '#remote/editor.js';
import { FreeFlight } from '#remote/free.js';
import { Server } from '#remote/server.js';
import { RemoteDataSource } from '#remote/source.js';
import { Together } from '#remote/together.js';
import { showWorklist } from '#remote/worklist.js';
import { element, fill, icon, iconButton } from '#viewer/dom.js';
import { Viewer } from '#viewer/viewer.js';
import { Workstation } from '#viewer/workstation.js';

/** @import { StudySocket } from '#remote/socket.js' */

export async function openClient() {
  const address = new URL(location.href),
    given = address.searchParams.get('key');
  const key = given ?? sessionStorage.getItem('secret');
  if (!key) throw new Error('Open the address that the server printed when it started.');
  const server = new Server(key, location.href);
  /** @type {{study: string | null, may_write: boolean}} */
  const grant = await server.json('grant');
  if (given && grant.study === null) {
    // The secret opens every study, so it leaves the address bar before anyone copies that or shares the screen.
    sessionStorage.setItem('secret', given);
    address.searchParams.delete('key');
    history.replaceState(null, '', address);
  }
  const study = grant.study ?? address.searchParams.get('study');
  if (!study) return showWorklist(server);

  const source = await RemoteDataSource.open(server, encodeURIComponent(study)),
    { socket } = source;
  const viewer = new Viewer(source, { ...wholeReading(), unknown: 'The findings have not come yet.' });
  const station = new Workstation(viewer);
  const together = new Together(viewer, socket, grant);
  station.topTools.append(together.root);
  if (grant.study === null) {
    station.top.prepend(
      element('a', { className: 'home', href: '.', title: 'Worklist', ariaLabel: 'Worklist' }, icon('back')),
    );
  }
  addTools(station, socket, grant.may_write);
  socket.on.reading = ({ reading }) => ((viewer.reading = wholeReading(reading)), viewer.redraw());
  socket.on.fault = ({ words }) => (
    (viewer.reading = { ...viewer.reading, unknown: words }),
    viewer.notify(words, 'warning')
  );
  keepPlace(viewer, socket);
}

/** @param {Workstation} station @param {StudySocket} socket @param {boolean} mayWrite */
function addTools(station, socket, mayWrite) {
  const { viewer, endoscope } = station;
  const free = new FreeFlight(viewer, socket, () => endoscope.size);
  const [biopsy, editor] = [new Biopsy(endoscope, socket), new Editor(station, socket, mayWrite)];
  /** @type {(name: 'free' | 'biopsy' | 'measure', does: string, run: () => void) => HTMLElement} */
  const tool = (name, does, run) => {
    station.keys.push({ keys: [name[0]], shown: name[0].toUpperCase(), does, run });
    return station.bottomTools.appendChild(iconButton(name, does, run));
  };
  const flying = tool('free', 'Free flight', () => free.toggle());
  const probing = tool('biopsy', 'Virtual biopsy', () => biopsy.toggle());
  tool('measure', 'Measure', () => void editor.measure());
  viewer.painters.push(() => {
    flying.ariaPressed = String(viewer.view.free !== null);
    probing.ariaPressed = String(viewer.view.biopsy !== null);
  });
}

/**
 * A reload resumes where the reader was, an unsaved edit is not left unawares, and an ended link shows no more.
 * @param {Viewer} viewer
 * @param {StudySocket} socket
 */
function keepPlace(viewer, socket) {
  const name = `view ${socket.digest}`;
  viewer.change(JSON.parse(sessionStorage.getItem(name) ?? '{}'));
  addEventListener('beforeunload', (event) => socket.unsaved && event.preventDefault());
  addEventListener('pagehide', () => sessionStorage.setItem(name, JSON.stringify(viewer.view)));
  const onState = socket.on.state;
  socket.on.state = (state) => {
    onState(state);
    if (!socket.ended) return;
    viewer.closed = true;
    const lost = socket.unsaved ? ' Your last edits may not have been saved.' : '';
    fill(document.body, element('p', { className: 'waiting', role: 'alert' }, socket.ended + lost));
  };
}
