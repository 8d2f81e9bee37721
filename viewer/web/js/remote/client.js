// The viewer as a server's client: the worklist, or one study with what the server adds to it.

import { wholeReading } from '#archive/manifest.js';
import { Biopsy } from '#remote/biopsy.js';
import { Editor } from '#remote/editor.js';
import { FreeFlight } from '#remote/free.js';
import { Server } from '#remote/server.js';
import { RemoteSupply } from '#remote/supply.js';
import { Together } from '#remote/together.js';
import { showWorklist } from '#remote/worklist.js';
import { element, fill, icon, iconButton } from '#viewer/dom.js';
import { Viewer } from '#viewer/viewer.js';
import { Workstation } from '#viewer/workstation.js';

/** @import { Line } from '#remote/line.js' */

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

  const supply = await RemoteSupply.open(server, encodeURIComponent(study)),
    { line } = supply;
  const viewer = new Viewer(supply, { ...wholeReading(), unknown: 'The findings have not come yet.' });
  const station = new Workstation(viewer);
  const together = new Together(viewer, line, grant);
  station.topTools.append(together.root);
  if (grant.study === null) {
    station.top.prepend(
      element('a', { className: 'home', href: '.', title: 'Worklist', ariaLabel: 'Worklist' }, icon('back')),
    );
  }
  addTools(station, line, grant.may_write);
  line.on.reading = ({ reading }) => ((viewer.reading = wholeReading(reading)), viewer.redraw());
  line.on.fault = ({ words }) => (
    (viewer.reading = { ...viewer.reading, unknown: words }),
    viewer.say(words, 'warning')
  );
  keepPlace(viewer, line);
}

/** @param {Workstation} station @param {Line} line @param {boolean} mayWrite */
function addTools(station, line, mayWrite) {
  const { viewer, endoscope } = station;
  const free = new FreeFlight(viewer, line, () => endoscope.size);
  const [biopsy, editor] = [new Biopsy(endoscope, line), new Editor(station, line, mayWrite)];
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
 * @param {Line} line
 */
function keepPlace(viewer, line) {
  const name = `view ${line.digest}`;
  viewer.change(JSON.parse(sessionStorage.getItem(name) ?? '{}'));
  addEventListener('beforeunload', (event) => line.unsaved && event.preventDefault());
  addEventListener('pagehide', () => sessionStorage.setItem(name, JSON.stringify(viewer.view)));
  const onState = line.on.state;
  line.on.state = (news) => {
    onState(news);
    if (!line.ended) return;
    viewer.closed = true;
    const lost = line.unsaved ? ' Your last edits may not have been saved.' : '';
    fill(document.body, element('p', { className: 'waiting', role: 'alert' }, line.ended + lost));
  };
}
