// The page's controls. The address can choose too: ?demo=knot&method=fine&size=320x200
import { Selvedge } from './selvedge.js';

const [canvas, lens, demo, method, file, status, message] =
  ['picture', 'lens', 'demo', 'method', 'file', 'status', 'message'].map((id) => document.getElementById(id));
const MAGNIFICATION = 8;

const query = new URLSearchParams(location.search);
const size = /^([1-9]\d{0,3})x([1-9]\d{0,3})$/.exec(query.get('size'));
if (size) [canvas.width, canvas.height] = size.slice(1).map(Number);
for (const choice of [demo, method]) choice.value = query.get(choice.id) ?? choice.value;

const view = { turn: 0, distance: 1, lensX: canvas.width / 2, lensY: canvas.height / 2 };
const loading = Selvedge.load('selvedge_web.wasm', canvas.width, canvas.height);

/** Shows the error if it fails. @param {(selvedge: Selvedge) => unknown} action */
async function attempt(action) {
  try {
    await action(await loading);
  } catch (error) {
    message.textContent = error.message;
  }
}

function magnify() {
  const side = lens.width / MAGNIFICATION;
  const [left, top] = [view.lensX, view.lensY].map((centre) => Math.floor(centre - side / 2));
  const context = lens.getContext('2d');
  context.imageSmoothingEnabled = false;
  context.clearRect(0, 0, lens.width, lens.height);
  context.drawImage(canvas, left, top, side, side, 0, 0, lens.width, lens.height);
}

/** @param {Selvedge} selvedge */
function draw(selvedge) {
  const start = performance.now();
  const { image, instructionSet } = selvedge.draw(method.value, view.turn, view.distance);
  status.textContent = `${method.value} in ${(performance.now() - start).toFixed(1)} ms (${instructionSet}, one thread)`;
  canvas.getContext('2d').putImageData(image, 0, 0);
  magnify();
}

let isDrawDue = false;

/** A drag sends more events than there are frames. */
function drawSoon() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    attempt(draw);
  });
}

/** @param {Selvedge} selvedge @param {string} name @param {Uint8Array=} bytes */
function show(selvedge, name, bytes) {
  message.textContent = selvedge.open(name, bytes);
  Object.assign(view, { turn: 0, distance: 1 });
  draw(selvedge);
}

function showDemo() {
  attempt((selvedge) => show(selvedge, `demo:${demo.value}`));
}

/** @param {File=} chosen */
function showFile(chosen) {
  if (!chosen) return;
  attempt(async (selvedge) => {
    show(selvedge, chosen.name, new Uint8Array(await chosen.arrayBuffer()));
    demo.value = '';
  });
}

demo.addEventListener('change', showDemo);
method.addEventListener('change', () => attempt(draw));
file.addEventListener('change', () => showFile(file.files[0]));
document.addEventListener('dragover', (event) => event.preventDefault());
document.addEventListener('drop', (event) => {
  event.preventDefault();
  showFile(event.dataTransfer.files[0]);
});
canvas.addEventListener('pointermove', (event) => {
  const scale = canvas.width / canvas.clientWidth;
  view.lensX = event.offsetX * scale;
  view.lensY = event.offsetY * scale;
  magnify();
  if (event.buttons === 0) return;
  view.turn -= event.movementX / 200;
  drawSoon();
});
canvas.addEventListener('wheel', (event) => {
  event.preventDefault();
  view.distance = Math.min(Math.max(view.distance * 1.1 ** Math.sign(event.deltaY), 0.05), 20);
  drawSoon();
});
showDemo();
