const { writeFileSync } = require("node:fs");
const { userInfo } = require("node:os");
const { join } = require("node:path");
const { tempDir } = require("./cleanup");
const { freePort, listening, run } = require("./processes");

/** A real Mosquitto on loopback. `config` is added after its first listener; pass `port` to start one again. */
async function startMosquitto({ port, config = "allow_anonymous true" } = {}) {
  port ??= await freePort();
  const file = join(tempDir(), "mosquitto.conf");
  writeFileSync(file, `user ${userInfo().username}\nlistener ${port} 127.0.0.1\n${config}\n`);
  const broker = run("mosquitto", ["-c", file], { env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` } });
  await listening(port);
  return { ...broker, port, url: `mqtt://127.0.0.1:${port}` };
}

module.exports = { startMosquitto };
