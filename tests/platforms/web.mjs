// Uses the page of examples/web in Chromium as a visitor would: node web.mjs FOLDER SCREENSHOT.png
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const [folder, screenshot] = process.argv.slice(2);
const [WIDTH, HEIGHT] = [320, 200];
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };

const server = createServer((request, response) => {
  const name = new URL(request.url, 'http://localhost').pathname.slice(1) || 'index.html';
  if (!readdirSync(folder).includes(name)) return response.writeHead(404).end();
  response.writeHead(200, { 'content-type': TYPES[extname(name)] }).end(readFileSync(join(folder, name)));
}).listen(0, '127.0.0.1');
await once(server, 'listening');

// It is left there, since Chromium's other processes write to it for a while after the end.
const profile = mkdtempSync(join(dirname(screenshot), 'chromium-'));
const flags = ['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
  '--disable-component-update', '--disable-sync', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--remote-debugging-pipe', `--user-data-dir=${profile}`, ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
const browser = spawn('chromium', flags, { stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'] });

// The DevTools protocol over those pipes is JSON, with a zero after each message.
const waiting = [];
let received = '';
let sessionId;
browser.stdio[4].setEncoding('utf8').on('data', (data) => {
  const messages = (received + data).split('\0');
  received = messages.pop();
  for (const message of messages.map(JSON.parse)) waiting[message.id]?.(message);
});
async function send(method, params = {}) {
  const reply = await new Promise((resolve) => {
    browser.stdio[3].write(`${JSON.stringify({ id: waiting.push(resolve) - 1, sessionId, method, params })}\0`);
  });
  assert.equal(reply.error ?? reply.result.exceptionDetails, undefined);
  return reply.result;
}

const inPage = async (expression) => (await send('Runtime.evaluate', { expression, returnByValue: true })).result.value;
const textOf = (id) => inPage(`document.getElementById('${id}')?.textContent ?? ''`);
const pixelsOf = (id) => inPage(`(({ width, height }, context) => Array.from(context.getImageData(0, 0, width, height).data))(
  document.getElementById('${id}'), document.getElementById('${id}').getContext('2d'))`);

async function waitFor(id, pattern) {
  for (let tries = 0; !pattern.test(await textOf(id)); tries++) {
    assert.ok(tries < 1200, `#${id} never showed ${pattern}: ${await textOf('message')}`);
    await sleep(100);
  }
}

async function pictureAfter(script, method) {
  await inPage(`document.getElementById('status').textContent = ''; ${script}`);
  await waitFor('status', new RegExp(`^${method} in`));
  return pixelsOf('picture');
}
const pictureBy = (method) => pictureAfter(`{
  const choice = document.getElementById('method');
  choice.value = '${method}';
  choice.dispatchEvent(new Event('change'));
}`, method);
const drop = (name, text) => `{
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([${JSON.stringify(text)}], '${name}'));
  document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
}`;

const squaredError = (a, b) => a.reduce((sum, value, index) => sum + (value - b[index]) ** 2, 0);
const pixelAt = (pixels, width, x, y) => pixels.slice(4 * (y * width + x), 4 * (y * width + x + 1));

try {
  const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
  ({ sessionId } = await send('Target.attachToTarget', { targetId, flatten: true }));
  await send('Page.navigate', { url: `http://127.0.0.1:${server.address().port}/?size=${WIDTH}x${HEIGHT}` });
  await waitFor('status', /^adaptive:16 in/);

  const finest = await pictureBy('fine');
  const aliasedError = squaredError(await pictureBy('none'), finest);
  assert.ok(aliasedError > WIDTH * HEIGHT, 'the demo has edges');
  for (const method of ['msaa:4', 'msaa:16', 'surfaces:8', 'tgaa:4', 'aggregate', 'adaptive:16']) {
    assert.ok(squaredError(await pictureBy(method), finest) < 0.7 * aliasedError, `${method} smooths the demo`);
  }

  const box = await inPage("document.getElementById('picture').getBoundingClientRect().toJSON()");
  await send('Input.dispatchMouseEvent', { type: 'mouseMoved', x: Math.ceil(box.x) + 150, y: Math.ceil(box.y) + 80 });
  const [picture, lens] = [await pixelsOf('picture'), await pixelsOf('lens')];
  const showsFrom = (top) => Array.from({ length: 40 * 40 }, (_, index) => [index % 40, Math.floor(index / 40)])
    .every(([x, y]) => `${pixelAt(lens, 320, 8 * x + 1, 8 * y + 6)}` === `${pixelAt(picture, WIDTH, 130 + x, top + y)}`);
  assert.ok(showsFrom(60) !== showsFrom(61), 'the magnifier shows the pixels around the pointer');
  writeFileSync(screenshot, (await send('Page.captureScreenshot', { captureBeyondViewport: true })).data, 'base64');

  // A flat triangle of one colour: aliased, it and the background are all the colours that there are.
  const triangle = 'v 0 0 0 1 0 0\nv 4 0.5 0 1 0 0\nv 2 3 0 1 0 0\nf 1 2 3\n';
  const smooth = await pictureAfter(drop('triangle.obj', triangle), 'adaptive:16');
  const aliased = await pictureBy('none');
  const greens = (pixels) => pixels.filter((_, index) => index % 4 === 1);
  const isMixed = (green) => green > 100 && green < aliased[1] - 2;
  const [red, green] = pixelAt(aliased, WIDTH, WIDTH / 2, HEIGHT / 2);
  assert.ok(red > 100 && green < 100, 'the dropped triangle is red, and in the middle');
  assert.equal(greens(aliased).filter(isMixed).length, 0);
  assert.ok(greens(smooth).filter(isMixed).length > HEIGHT, 'its edges are mixed with the background');

  await inPage(drop('damaged.glb', 'glTF'));
  await waitFor('message', /damaged\.glb/);
  assert.deepEqual(await pictureBy('none'), aliased, 'a damaged file leaves the last model');
} finally {
  browser.kill();
  await once(browser, 'exit');
  server.close();
}
