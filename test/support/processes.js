const { spawn } = require("node:child_process");
const { once } = require("node:events");
const net = require("node:net");
const { createInterface } = require("node:readline");
const { defer } = require("./cleanup");
const { Inbox, until } = require("./wait");

const handedOut = new Set();

/** A free loopback port below the range that outgoing connections use, so that none takes it in the meantime. */
async function freePort() {
  for (;;) {
    const port = 12_000 + Math.floor(Math.random() * 20_000);
    if (handedOut.has(port)) continue;
    const server = net.createServer();
    try {
      await once(server.listen(port, "127.0.0.1"), "listening");
    } catch {
      continue;
    }
    await once(server.close(), "close");
    handedOut.add(port);
    return port;
  }
}

function listening(port) {
  const connects = async () => {
    const socket = net.connect(port, "127.0.0.1");
    await once(socket, "connect");
    return socket.destroy();
  };
  return until(connects, `port ${port} to listen`, 60_000);
}

/** Runs a program until the test ends. `output` holds its lines. */
function run(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const output = new Inbox();
  for (const stream of [child.stdout, child.stderr]) {
    if (stream) createInterface({ input: stream }).on("line", output.push);
  }
  child.on("error", (error) => output.push(error.message));
  const exited = new Promise((resolve) => child.on("close", (code, signal) => resolve(code ?? signal)));
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  defer(() => stop("SIGKILL"));
  return { child, output, exited, stop };
}

module.exports = { freePort, listening, run };
