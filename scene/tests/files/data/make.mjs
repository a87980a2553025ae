// Writes the files beside this one, with the encoders that people use. In a copy of this folder:
//
//     npm install @gltf-transform/cli@4 gltfpack@1 ktx2-encoder@0.6 && node make.mjs
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { Document, NodeIO } from "@gltf-transform/core";
import { encodeToKTX2 } from "ktx2-encoder";

// A torus about z with radii of 3 and 1, coloured by its normals.
const RINGS = 12;
const SIDES = 8;
const [positions, normals, colors, indices] = [[], [], [], []];
const vertex = (ring, side) => (ring % RINGS) * SIDES + (side % SIDES);
for (let ring = 0; ring < RINGS; ring++) {
  for (let side = 0; side < SIDES; side++) {
    const along = (2 * Math.PI * ring) / RINGS;
    const around = (2 * Math.PI * side) / SIDES;
    const normal = [Math.cos(along) * Math.cos(around), Math.sin(along) * Math.cos(around), Math.sin(around)];
    positions.push(3 * Math.cos(along) + normal[0], 3 * Math.sin(along) + normal[1], normal[2]);
    normals.push(...normal);
    colors.push(...normal.map((value) => 0.5 + value / 2));
    indices.push(vertex(ring, side), vertex(ring + 1, side), vertex(ring + 1, side + 1));
    indices.push(vertex(ring, side), vertex(ring + 1, side + 1), vertex(ring, side + 1));
  }
}
const model = new Document();
const buffer = model.createBuffer();
const accessor = (type, array) => model.createAccessor().setType(type).setArray(array).setBuffer(buffer);
const primitive = model.createPrimitive().setIndices(accessor("SCALAR", new Uint16Array(indices)));
for (const [name, values] of Object.entries({ POSITION: positions, NORMAL: normals, COLOR_0: colors })) {
  primitive.setAttribute(name, accessor("VEC3", new Float32Array(values)));
}
model.createScene().addChild(model.createNode().setMesh(model.createMesh().addPrimitive(primitive)));
await new NodeIO().write("plain.glb", model);

const run = (line) => execFileSync("npx", ["--no-install", ...line.split(" ")]);
run("gltf-transform draco plain.glb draco.glb");
run("gltf-transform draco --method sequential plain.glb draco-sequential.glb");
run("gltf-transform meshopt plain.glb meshopt.glb");
run("gltfpack -i plain.glb -o gltfpack.glb");
run("gltfpack -i plain.glb -o gltfpack-cc.glb -cc");
run("gltfpack -i plain.glb -o gltfpack-cz.glb -cz");
rmSync("plain.glb");

// Red beside blue, and opaque over half clear. Its width is not a whole number of blocks.
const [width, height] = [14, 8];
const texel = (_, at) => [...(at % width < 8 ? [200, 40, 40] : [40, 80, 200]), at < 4 * width ? 255 : 128];
const data = new Uint8Array(Array.from({ length: width * height }, texel).flat());
for (const [name, isUASTC] of [["etc1s.ktx2", false], ["uastc-zstd.ktx2", true]]) {
  const imageDecoder = async () => ({ width, height, data });
  const options = { isUASTC, needSupercompression: isUASTC, generateMipmap: true, imageDecoder };
  writeFileSync(name, await encodeToKTX2(data, options));
}
