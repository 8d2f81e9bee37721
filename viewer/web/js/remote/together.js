// Reading together: one reader leads, and those who follow see the same view and the leader's pointer.

import { isVector } from '#model/geometry.js';
import { counted } from '#model/words.js';
import { button, changeTest, chooser, element, fill, messageOf, openDialog } from '#viewer/dom.js';
import { firstView } from '#viewer/view.js';

/** @import { StudySocket } from '#remote/socket.js' */
/** @import { Viewer } from '#viewer/viewer.js' */

/** Whatever happens within this time is sent as one. */
const CYCLE_MS = 40;
const LIFETIMES = [
  ['60', '1 hour'],
  ['480', '8 hours'],
  ['1440', '1 day'],
  ['10080', '7 days'],
];

export class Together {
  root = element('div', 'tools');
  /** Each reader's name, by id. @type {Record<string, string>} */
  readers = {};
  /** @type {string | null} */
  leader = null;
  /** @type {{from: string, scene: any} | null} */
  lastScene = null;
  sent = '';
  cooling = false;
  changed = changeTest();

  /** @param {Viewer} viewer @param {StudySocket} socket @param {{study: string | null, may_write: boolean}} grant */
  constructor(viewer, socket, grant) {
    this.viewer = viewer;
    this.socket = socket;
    this.grant = grant;
    // Whoever comes by a link comes to follow. Others may only happen to read the same study.
    this.follows = grant.study !== null;
    viewer.onSteer = () => void (viewer.led && this.setFollowing(false));
    socket.on.company = ({ readers, leader }) => {
      if (this.leads && leader !== null && leader !== socket.reader) this.follows = true;
      if (leader !== this.leader) this.sent = '';
      Object.assign(this, { readers, leader });
      this.follow();
    };
    socket.on.scene = (message) => ((this.lastScene = message), this.follow());
    socket.on.state = () => {
      // A leader who was alone left an empty room, which forgets.
      this.resumesLead = socket.connected ? this.resumesLead : this.leads;
      this.sent = '';
      viewer.redraw();
    };
    viewer.painters.push(() => (this.share(), this.paint()));
  }

  resumesLead = false;

  get leads() {
    return this.leader !== null && this.leader === this.socket.reader;
  }

  /** @param {boolean} follows */
  setFollowing(follows) {
    this.follows = follows;
    this.follow();
  }

  follow() {
    const { viewer, lastScene, socket } = this;
    if (this.resumesLead && socket.connected && this.leader === null) socket.send({ say: 'lead', on: true });
    if (socket.connected) this.resumesLead = false;
    viewer.led = this.follows && this.leader !== null && !this.leads;
    viewer.leadersPointer = null;
    if (viewer.led && lastScene?.from === this.leader) {
      const { view = {}, pointer, selected } = lastScene.scene ?? {};
      viewer.flight.stop();
      viewer.change(Object.fromEntries(Object.keys(firstView()).map((field) => [field, view?.[field]])));
      viewer.leadersPointer = isVector(pointer?.at, 3) ? pointer : null;
      viewer.selected = typeof selected === 'string' ? selected : null;
    }
    viewer.redraw();
  }

  share() {
    const { view, pointer, selected } = this.viewer,
      scene = { view, pointer, selected };
    if (!this.leads || !this.socket.connected || this.cooling || this.sent === (this.sent = JSON.stringify(scene)))
      return;
    this.socket.send({ say: 'scene', scene });
    this.cooling = true;
    setTimeout(() => ((this.cooling = false), this.share()), CYCLE_MS);
  }

  paint() {
    const { socket, viewer, leader, leads, readers, grant } = this;
    if (!this.changed(socket.connected, socket.unsaved, readers, leader, viewer.led)) return;
    if (!socket.connected) {
      const unsaved = socket.unsaved ? ` ${counted(socket.unsaved, 'edit')} not yet saved.` : '';
      return fill(this.root, element('span', { className: 'presence away', role: 'status' }, `Connecting…${unsaved}`));
    }
    const count = Object.keys(readers).length,
      alone = count < 2;
    const who = leader === null || leads ? '' : readers[leader] || 'the leader';
    const away = leader !== null && !(leader in readers);
    const state = leads
      ? `You lead · ${counted(count, 'reader')}`
      : away
        ? 'The leader is away'
        : viewer.led
          ? `Following ${who}`
          : counted(count, 'reader');
    fill(
      this.root,
      (!alone || leader !== null) && element('span', 'presence', state),
      who && !viewer.led && button('Follow', () => this.setFollowing(true)),
      (leads || !alone) &&
        button(leads ? 'Stop leading' : 'Take the lead', () => socket.send({ say: 'lead', on: !leads })),
      button(grant.study === null ? 'Invite…' : 'Readers…', () => this.showReaders()),
    );
  }

  showReaders() {
    const { socket, grant } = this;
    const name = element('input', { value: socket.name, maxLength: 40, autocomplete: 'name' });
    name.onchange = () => (localStorage.setItem('name', (socket.name = name.value)), socket.hello());
    const names = Object.entries(this.readers).map(([id, name]) =>
      id === socket.reader ? 'you' : name || 'a reader with no name',
    );
    const rights = grant.may_write ? '' : ' Your link is read-only.';
    const present = element('p', 'quiet words', `Here now: ${names.join(', ')}.${rights}`);
    openDialog(
      'Read together',
      present,
      element('label', '', 'Your name, as the others see it', name),
      ...(grant.study === null ? this.invitation() : []),
    );
  }

  invitation() {
    const { socket } = this;
    const rights = chooser('The link allows', [
      ['', 'Reading only'],
      ['write', 'Reading, and editing findings'],
    ]);
    const lifetime = chooser('It lasts for', LIFETIMES);
    const link = element('input', {
      readOnly: true,
      hidden: true,
      ariaLabel: 'The link',
      onfocus: () => link.select(),
    });
    const outcome = element('p', { className: 'quiet', role: 'status' });
    const failed = (/** @type {unknown} */ error) => (outcome.textContent = messageOf(error));
    const invite = async () => {
      const { value: key } = await socket.ask({
        say: 'invite',
        may_write: Boolean(rights.value),
        minutes: +lifetime.value,
      });
      Object.assign(link, { hidden: false, value: new URL(`?key=${key}`, location.href).href }).focus();
      outcome.textContent = 'Whoever has this link sees this study, with the patient’s name.';
      if (this.leader === null) socket.send({ say: 'lead', on: true });
    };
    const revoke = async () => {
      await socket.ask({ say: 'revoke' });
      link.hidden = true;
      outcome.textContent = 'Every link to this study has ended.';
    };
    const buttons = [
      button('Make a link', () => invite().catch(failed), 'primary'),
      button('End all links', () => revoke().catch(failed)),
    ];
    return [
      element('label', '', 'The link allows', rights),
      element('label', '', 'It lasts for', lifetime),
      element('div', 'row', ...buttons),
      link,
      outcome,
    ];
  }
}
