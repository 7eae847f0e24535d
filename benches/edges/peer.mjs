// The benchmark's peer for hidden lines: three-edge-projection, as @thatopen/components ships it.
//
//     node peer.mjs SCENE.json true|false
//
// The second word says whether to find the lines of intersection. It prints the best time in
// milliseconds, the number of visible segments, and their length.

import { readFileSync } from "node:fs";
import process from "node:process";
import { Components, EdgeProjector } from "@thatopen/components";
import { BufferGeometry, Float32BufferAttribute, Group, Mesh } from "three";

/** @typedef {{ positions: number[], indices: number[], matrices: number[][] }} Shape */

/** The first round lets the JavaScript compiler warm up. */
const ROUNDS = 3;

/**
 * @param {Shape[]} shapes
 * @returns {Group}
 */
function sceneOf(shapes) {
  const scene = new Group();
  for (const { positions, indices, matrices } of shapes) {
    const geometry = new BufferGeometry().setIndex(indices);
    geometry.setAttribute("position", new Float32BufferAttribute(positions, 3));
    for (const matrix of matrices) {
      const mesh = new Mesh(geometry);
      mesh.matrixAutoUpdate = false;
      mesh.matrix.fromArray(matrix);
      scene.add(mesh);
    }
  }
  scene.updateMatrixWorld(true);
  return scene;
}

/**
 * @param {Group} scene
 * @param {boolean} includeIntersectionEdges
 * @returns {[number, number, number]}
 */
function measure(scene, includeIntersectionEdges) {
  const { generator } = new Components().get(EdgeProjector);
  Object.assign(generator, { useWebGPU: false, angleThreshold: 35, iterationTime: Infinity, includeIntersectionEdges });
  const start = performance.now();
  const task = generator.generate(scene, {});
  let step = task.next();
  while (!step.done) {
    step = task.next();
  }
  const milliseconds = performance.now() - start;

  /** @type {Float32Array} */
  const ends = step.value.getVisibleLineGeometry().attributes.position.array;
  let length = 0;
  for (let at = 0; at < ends.length; at += 6) {
    length += Math.hypot(ends[at + 3] - ends[at], ends[at + 5] - ends[at + 2]);
  }
  return [milliseconds, ends.length / 6, length];
}

const [path, intersections] = process.argv.slice(2);
/** @type {Shape[]} */
const shapes = JSON.parse(readFileSync(path, "utf8"));
// The library prints its own timings.
console.log = () => {};
const rounds = Array.from({ length: ROUNDS }, () => measure(sceneOf(shapes), intersections === "true"));
process.stdout.write(JSON.stringify(rounds.sort((a, b) => a[0] - b[0])[0]));
