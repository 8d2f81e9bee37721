// The routes through one scan's movie. A light copy holds only some nodes, so every step leads to the next one held.

import { RADIANS_PER_DEGREE, distance, dot, least, mix, mixRotations } from '#model/geometry.js';

/** @import { Gap, MovieData, MovieNode, Place, Pose, Vector } from '#model/types.js' */

export class Movie {
  /** @param {MovieData} data @param {(id: number) => boolean} holds */
  constructor(data, holds) {
    this.data = data;
    this.nodes = data.nodes;
    this.held = data.nodes.map((node) => holds(node.id));
    this.path = data.nodes.filter((node) => node.role === 'path');
    /** Each gap, by the node on its far side. @type {Map<number | null, Gap>} */
    this.gapBefore = new Map(data.gaps.map((gap) => [data.nodes[gap.after_node].forward, gap]));
  }

  /**
   * The next node held, one way or the other.
   * @param {number} id
   * @param {'forward' | 'back'} way
   */
  next(id, way) {
    let next = this.nodes[id][way];
    while (next !== null && !this.held[next]) next = this.nodes[next][way];
    return next;
  }

  /**
   * Some nodes on from one.
   * @param {number} id
   * @param {'forward' | 'back'} way
   * @param {number} most
   */
  series(id, way, most = Infinity) {
    const ids = [];
    for (let next = this.next(id, way); next !== null && ids.length < most; next = this.next(next, way)) ids.push(next);
    return ids;
  }

  /** The path nodes from the rectum or root to an end, through or beside a node. @param {number} id */
  route(id) {
    const on = this.nodes[id].role === 'path' ? id : (this.next(id, 'back') ?? 0);
    return [...this.series(on, 'back').reverse(), on, ...this.series(on, 'forward')].map((id) => this.nodes[id]);
  }

  /** The nodes whose cubes show a place, the one behind first. @param {Place} place */
  around({ node, short }) {
    const behind = short > 0 ? this.next(node, 'back') : null;
    return behind === null ? [node] : [behind, node];
  }

  /** The camera along the path at a place, and its distance from the start. @param {Place} place */
  spot(place) {
    const [from, to = from] = this.around(place).map((id) => this.nodes[id]);
    const fraction = 1 - place.short;
    /** @type {Pose} */
    const pose = {
      eye_mm: mix(from.pose.eye_mm, to.pose.eye_mm, fraction),
      rotation: mixRotations(from.pose.rotation, to.pose.rotation, fraction),
    };
    return { pose, distanceMm: from.distance_mm + (to.distance_mm - from.distance_mm) * fraction };
  }

  /** The nodes held, the nearest to a point first. @param {Vector} point */
  nearest(point) {
    const away = this.nodes.map((node) => distance(node.pose.eye_mm, point));
    return this.nodes.filter((node) => this.held[node.id]).sort((a, b) => away[a.id] - away[b.id]);
  }

  /**
   * The node of a route that is nearest to a distance along it.
   * @param {number} through
   * @param {number} mm
   */
  nodeAt(through, mm) {
    return least(this.route(through), (node) => Math.abs(node.distance_mm - mm)).id;
  }

  /** A node's hot spots, each leading to a node that is held. @param {MovieNode} node */
  hotSpots(node) {
    return node.hot_spots.flatMap((spot) => {
      const onward = spot.target > node.id && node.role === 'path';
      const target = this.held[spot.target] ? spot.target : this.next(spot.target, onward ? 'forward' : 'back');
      return target === null || target === node.id ? [] : [{ ...spot, target }];
    });
  }

  /**
   * Of the cones that hold a ray the narrowest wins, then the nearest.
   * @param {MovieNode} node
   * @param {Vector} ray
   */
  hotSpotTowards(node, ray) {
    return this.hotSpots(node)
      .filter((spot) => dot(spot.direction, ray) >= Math.cos(spot.half_angle_deg * RADIANS_PER_DEGREE))
      .sort((a, b) => a.half_angle_deg - b.half_angle_deg || dot(b.direction, ray) - dot(a.direction, ray))
      .at(0);
  }

  /** @param {number} mm from the rectum */
  segmentAt(mm) {
    return this.data.segments?.find((segment) => segment.from_mm <= mm && mm <= segment.to_mm);
  }
}
