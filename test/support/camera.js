const { once } = require("node:events");
const fs = require("node:fs");
const http = require("node:http");
const { join } = require("node:path");
const { defer, tempDir } = require("./cleanup");

function segment(code, body) {
  const head = Buffer.from([0xff, code, 0, 0]);
  head.writeUInt16BE(body.length + 2, 2);
  return Buffer.concat([head, body]);
}

/** Has a JPEG's structure but shows nothing. `scan` is its compressed data; `thumbnail` is embedded as EXIF does. */
function jpeg(scan = "picture", thumbnail = undefined) {
  const stuffed = Buffer.from(Buffer.from(scan).toString("latin1").replaceAll("\xff", "\xff\0"), "latin1");
  return Buffer.concat([
    Buffer.from([0xff, 0xd8]),
    segment(0xe1, thumbnail ?? Buffer.from("Exif")),
    segment(0xda, Buffer.alloc(10, 1)),
    stuffed,
    Buffer.from([0xff, 0xd9]),
  ]);
}

function streamFrames(_request, response) {
  response.writeHead(200, { "Content-Type": "multipart/x-mixed-replace; boundary=frame" });
  let count = 0;
  const timer = setInterval(() => {
    response.write("\r\n--frame\r\nContent-Type: image/jpeg\r\n\r\n");
    response.write(jpeg(`frame ${++count}`));
  }, 10);
  response.on("close", () => clearInterval(timer));
}

/** A network camera on loopback. Set `answer` to make it misbehave; `open` holds its running responses. */
async function networkCamera(answer = streamFrames) {
  const camera = { answer, requests: [], open: new Set() };
  const server = http.createServer((request, response) => {
    camera.requests.push(request);
    camera.open.add(response);
    response.on("close", () => camera.open.delete(response));
    camera.answer(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  defer(() => server.close().closeAllConnections());
  return Object.assign(camera, { url: `http://127.0.0.1:${server.address().port}/stream.mjpg` });
}

/**
 * Until the test ends, the only programs on the PATH are these: Node.js scripts by name, which can call
 * `frame(text)`. Returns a reader of the runs so far, each with its `name`, `pid` and `args`.
 */
function standIns(scripts) {
  const dir = tempDir();
  const log = join(dir, "runs");
  fs.writeFileSync(log, "");
  for (const [name, script] of Object.entries(scripts)) {
    const lines = [
      `#!${process.execPath}`,
      `const run = { name: "${name}", pid: process.pid, args: process.argv.slice(2) };`,
      `require("node:fs").appendFileSync(${JSON.stringify(log)}, JSON.stringify(run) + "\\n");`,
      `const frame = (text) => process.stdout.write(require(${JSON.stringify(__filename)}).jpeg(text));`,
      script,
    ];
    fs.writeFileSync(join(dir, name), lines.join("\n"), { mode: 0o755 });
  }
  const { PATH } = process.env;
  process.env.PATH = dir;
  defer(() => Object.assign(process.env, { PATH }));
  return () => fs.readFileSync(log, "utf8").split("\n").filter(Boolean).map(JSON.parse);
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

module.exports = { jpeg, networkCamera, streamFrames, standIns, isRunning };
