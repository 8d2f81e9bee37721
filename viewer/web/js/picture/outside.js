// Draws the organ from outside: a depth-buffered, smoothly shaded mesh under parallel projection.

import { cross, mmPerPixel } from '#model/geometry.js';

/** @import { Plane, Mesh } from '#model/types.js' */

const COLOUR = [214, 160, 142];

export class Surface {
  /** @param {Mesh} mesh */
  constructor({ vertices, triangles }) {
    this.vertices = vertices;
    this.triangles = triangles;
    const normals = new Float32Array(vertices.length);
    for (let at = 0; at < triangles.length; at += 3) {
      const a = 3 * triangles[at],
        b = 3 * triangles[at + 1],
        c = 3 * triangles[at + 2];
      for (let axis = 0; axis < 3; axis++) {
        const one = (axis + 1) % 3,
          other = (axis + 2) % 3;
        const part =
          (vertices[b + one] - vertices[a + one]) * (vertices[c + other] - vertices[a + other]) -
          (vertices[b + other] - vertices[a + other]) * (vertices[c + one] - vertices[a + one]);
        ((normals[a + axis] += part), (normals[b + axis] += part), (normals[c + axis] += part));
      }
    }
    this.normals = normals;
  }

  /** Each vertex's picture position, depth and brightness. @param {Plane} plane */
  project(plane) {
    const { vertices, normals } = this,
      { centre, right, down } = plane;
    const [ahead, perMm] = [cross(right, down), 1 / mmPerPixel(plane)];
    const seen = new Float32Array((vertices.length / 3) * 4);
    for (let from = 0, to = 0; from < vertices.length; from += 3, to += 4) {
      const x = vertices[from] - centre[0],
        y = vertices[from + 1] - centre[1],
        z = vertices[from + 2] - centre[2];
      seen[to] = plane.size[0] / 2 + (x * right[0] + y * right[1] + z * right[2]) * perMm - 0.5;
      seen[to + 1] = plane.size[1] / 2 + (x * down[0] + y * down[1] + z * down[2]) * perMm - 0.5;
      seen[to + 2] = x * ahead[0] + y * ahead[1] + z * ahead[2];
      const nx = normals[from],
        ny = normals[from + 1],
        nz = normals[from + 2];
      const facing =
        -(nx * ahead[0] + ny * ahead[1] + nz * ahead[2]) - 0.3 * (nx * down[0] + ny * down[1] + nz * down[2]);
      const light = 0.22 + 0.7 * Math.max(facing / (Math.sqrt(nx * nx + ny * ny + nz * nz) || 1), 0);
      seen[to + 3] = light * Math.min(Math.max(0.92 - seen[to + 2] / 600, 0.5), 1.1);
    }
    return seen;
  }

  /** @param {Plane} plane */
  draw(plane) {
    const [width, height] = plane.size,
      { triangles } = this;
    const [seen, image] = [this.project(plane), new ImageData(width, height)];
    const depths = new Float32Array(width * height).fill(Infinity),
      { data } = image;
    for (let at = 0; at < triangles.length; at += 3) {
      const a = 4 * triangles[at],
        b = 4 * triangles[at + 1],
        c = 4 * triangles[at + 2];
      const x = seen[a],
        y = seen[a + 1];
      const bx = seen[b] - x,
        by = seen[b + 1] - y,
        cx = seen[c] - x,
        cy = seen[c + 1] - y;
      const area = bx * cy - by * cx;
      if (area === 0) continue;
      const left = Math.max(Math.ceil(x + Math.min(0, bx, cx)), 0),
        right = Math.min(x + Math.max(0, bx, cx), width - 1);
      const top = Math.max(Math.ceil(y + Math.min(0, by, cy)), 0),
        bottom = Math.min(y + Math.max(0, by, cy), height - 1);
      for (let row = top; row <= bottom; row++) {
        for (let col = left; col <= right; col++) {
          const toB = ((col - x) * cy - (row - y) * cx) / area,
            toC = (bx * (row - y) - by * (col - x)) / area;
          const toA = 1 - toB - toC,
            pixel = row * width + col;
          if (toA < -1e-4 || toB < -1e-4 || toC < -1e-4) continue;
          const depth = toA * seen[a + 2] + toB * seen[b + 2] + toC * seen[c + 2];
          if (depth >= depths[pixel]) continue;
          depths[pixel] = depth;
          const light = toA * seen[a + 3] + toB * seen[b + 3] + toC * seen[c + 3];
          for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = COLOUR[channel] * light;
          data[4 * pixel + 3] = 255;
        }
      }
    }
    return image;
  }
}
