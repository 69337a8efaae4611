const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const { promisify } = require("node:util");
const { stockBoards } = require("./boards");
const { printed, printer } = require("./node-red");
const { listening, run } = require("./processes");
const { until } = require("./wait");

function mainFlow(hub) {
  return [
    { id: "tab", type: "tab" },
    { id: "hub", type: "rollcall-hub", ...hub },
    { id: "in", z: "tab", type: "usb-sensor-in", hub: "hub", component: "co2", wires: [["reading"]] },
    printer("reading", "tab"),
  ];
}

/** The package's main job, on a Node-RED that runs `mainFlow`, seen through Mosquitto's own command-line clients. */
async function doMainJob(red, usb, brokerPort) {
  await listening(brokerPort);
  const broker = ["-h", "127.0.0.1", "-p", String(brokerPort)];
  const publish = (topic, payload) => promisify(execFile)("mosquitto_pub", [...broker, "-t", topic, "-m", payload]);
  const { output } = run("mosquitto_sub", [...broker, "-v", "-t", "#"]);
  const heard = async (topic, accept = () => true) => {
    const payloadOf = (line) => line.slice(topic.length + 1);
    return payloadOf(await output.find((line) => line.startsWith(`${topic} `) && accept(payloadOf(line))));
  };
  await output.find((line) => /^ss\/m\/[^/]+\/status online$/.test(line));

  const co2 = usb.plug("ttyACM0", stockBoards.co2());
  const relay = usb.plug("ttyACM1", stockBoards.relay());
  const { payload, units, station } = await printed(red, "reading");
  assert.deepEqual([payload, units], [492, "ppm"]);
  assert.equal(await heard(`ss/d/${station}/co2`), "492");
  assert.deepEqual(JSON.parse(await heard(`${co2.path}/c/update`)).value, ["492"]);

  await heard("roll-call/hello", (hello) => hello.includes(relay.path));
  await publish("roll-call/who-there", "{}");
  const answerOf = async ({ path }) => JSON.parse(await heard("roll-call/response", (answer) => answer.includes(path)));
  const [sensor, actuator] = [await answerOf(co2), await answerOf(relay)];
  assert.deepEqual([sensor.name, sensor.type, sensor.model, sensor.direction], [`${co2.path}/c`, "CO2", "K-30", "in"]);
  assert.deepEqual([actuator.component, actuator.direction], ["relay", "out"]);

  await publish(`ss/c/${actuator.station}/relay`, "on");
  assert.equal(JSON.parse(await heard(`ss/r/${actuator.station}/relay`)).ok, true);
  assert.equal(relay.firmware.pin, true);
  await publish(`${relay.path}/r/command`, '{"command": "set", "params": 0}');
  assert.equal(JSON.parse(await heard(`${relay.path}/r/command/response`)).response, "ack");
  assert.equal(relay.firmware.pin, false);

  co2.unplug();
  assert.equal(JSON.parse(await heard("roll-call/goodbye")).name, `${co2.path}/c`);
  await heard(`ss/m/${station}/status`, (status) => status === "offline");

  async function switchOn() {
    await publish(`ss/c/${actuator.station}/relay`, "on");
    await until(() => relay.firmware.pin);
  }
  return { relay, switchOn };
}

module.exports = { mainFlow, doMainJob };
