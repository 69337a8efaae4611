const assert = require("node:assert/strict");
const { stockBoards, usbPorts } = require("../support/boards");
const { tempDir } = require("../support/cleanup");
const { startHub } = require("../support/hub");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { printed, printer, startNodeRed } = require("../support/node-red");
const { run } = require("../support/processes");
const { event, until } = require("../support/wait");

describe("the network, on Mosquitto", () => {
  let broker;
  let client;
  let messages;
  beforeEach(async () => {
    broker = await startMosquitto();
    ({ client, messages } = await connectClient(broker.url));
  });

  const is = (topic, payload) => (message) =>
    message.topic === topic && (payload === undefined || message.payload === payload);
  const next = async (topic) => JSON.parse((await messages.next(is(topic))).payload);
  const pub = async (topic, payload) => {
    const args = ["-h", "127.0.0.1", "-p", broker.port, "-t", topic, "-m", payload];
    assert.equal(await run("mosquitto_pub", args).exited, 0);
  };
  const ask = async (topic, payload, answerTopic) => (await Promise.all([next(answerTopic), pub(topic, payload)]))[0];
  const hello = async (name) => {
    const said = ({ topic, payload }) => topic === "roll-call/hello" && JSON.parse(payload).name === name;
    return JSON.parse((await messages.find(said)).payload);
  };
  const addHub = async (hubId, settings = {}) => {
    const usb = usbPorts();
    const { hub } = await startHub({ hubId, brokerUrl: broker.url, ports: usb.ports, ...settings });
    await until(() => hub.link.connected);
    return { hub, usb };
  };
  const plug = async (usb, name, firmware, letter) => {
    const board = usb.plug(name, firmware);
    return { ...board, name: `${board.path}/${letter}`, answer: await hello(`${board.path}/${letter}`) };
  };
  const retained = async (topic) =>
    (await (await connectClient(broker.url, { filter: topic })).messages.find()).payload;

  it("serves an IoT-in-a-Box client from plug-in to goodbye", async () => {
    const { usb } = await addHub("shed");
    const co2 = await plug(usb, "ttyACM0", stockBoards.co2(), "c");
    const relay = await plug(usb, "ttyACM1", stockBoards.relay(), "r");
    assert.deepEqual((await next(`${co2.name}/update`)).value, ["492"]);

    const { info } = await ask("roll-call/who-there", "{}", `${co2.name}/info`);
    const { ver, ...words } = info;
    assert.deepEqual(words, { dir: ["in"], type: ["CO2"], model: ["K-30"], units: ["PPM"], ready: [], state: ["492"] });
    assert.equal(ver.length, 1);
    const names = messages.items.filter(is("roll-call/response")).map(({ payload }) => JSON.parse(payload).name);
    assert.deepEqual(names, [co2.name, relay.name]);

    const command = `${relay.name}/command`;
    const { response } = await ask(command, '{"command": "set", "params": 1}', `${command}/response`);
    assert.deepEqual([response, Boolean(relay.firmware.pin)], ["ack", true]);
    const goodbye = next("roll-call/goodbye");
    relay.unplug();
    assert.equal((await goodbye).name, relay.name);
  });

  it("takes in an IoT-in-a-Box hub, and reaches its relay", async () => {
    const name = "/dev/ttyUSB3/r";
    client.on("message", (topic) => {
      if (topic === `${name}/command`) client.publish(`${topic}/response`, '{"response": "ack"}');
      if (topic !== "roll-call/who-there") return;
      client.publish("roll-call/response", JSON.stringify({ name }));
      client.publish(`${name}/info`, '{"info": {"dir": ["out"], "type": ["relay"], "ready": []}}');
    });
    const { hub } = await addHub("shed");
    const relay = await until(() => hub.registry.get("box-dev-ttyusb3").components.get("relay"));
    assert.deepEqual(await hub.commands.send(relay, { value: "on" }), { confirmed: false });
    await messages.find(is(`${name}/command`, '{"command":"set","params":1}'));
  });

  it("takes in OttO's layouts, confirms a command by a report, and knows the station after a restart", async () => {
    const dataDir = tempDir();
    const { hub } = await addHub("shed", { dataDir });
    await pub("ss/m/b8:27:eb/station", '{"id": "b8:27:eb", "sensors": ["light"], "relays": ["light"],}');
    for (const [topic, payload, value] of [
      ["ss/d/b8:27:eb/light", "300", 300],
      ["ss/d/attic", '{"tempc": "21.5"}', 21.5],
      ["ss/cellar/data/humidity/0", "80\r\n", 80],
    ]) {
      const [reading] = await Promise.all([event(hub.registry, "reading"), pub(topic, payload)]);
      assert.equal(reading.value, value);
    }
    await hub.stop();

    const again = (await addHub("shed", { dataDir })).hub;
    const station = again.registry.get("b8:27:eb");
    assert.deepEqual([station.presence, again.registry.list().length], ["stale", 3]);
    client.on("message", (topic) => {
      if (topic === "ss/c/b8:27:eb/relay/light") client.publish("ss/d/b8:27:eb", '{"relays": {"light": true}}');
    });
    const outcome = await again.commands.send(station.components.get("relay/light"), { value: "on" });
    assert.deepEqual(outcome, { value: true, confirmed: true });
  });

  it("fills a broker that restarted empty, and passes over the command that it retains", async () => {
    const { hub, usb } = await addHub("shed");
    const { answer, firmware } = await plug(usb, "ttyACM0", stockBoards.relay(), "r");
    await ask(answer.topics.command, "on", answer.topics.result);
    await broker.stop("SIGKILL");
    await until(() => !hub.link.connected);
    broker = await startMosquitto({ port: broker.port });
    assert.equal(JSON.parse(await retained(`ss/m/${answer.station}/station`)).hub, "shed");
    assert.deepEqual([await retained(answer.topics.data), await retained("ss/m/shed/status")], ["on", "online"]);

    await hub.stop();
    ({ client, messages } = await connectClient(broker.url));
    await client.publishAsync(answer.topics.command, "on", { retain: true, qos: 1 });
    await addHub("shed", { dataDir: hub.dataDir, ports: usb.ports });
    await hello(answer.name);
    await ask(answer.topics.command, "maybe", answer.topics.result);
    assert.deepEqual([messages.items.filter(is(answer.topics.result)).length, Boolean(firmware.pin)], [1, false]);
  });

  it("switches nothing by a port name that two hubs have", async () => {
    const hubs = [await addHub("shed"), await addHub("barn")];
    const switched = [];
    for (const { hub } of hubs) {
      const components = [{ id: "relay", kind: "actuator", type: "relay", alias: "/dev/ttyACM0/r" }];
      hub.registry.attach(
        { id: `${hub.hubId}-relay`, source: "usb", components },
        { execute: switched.push.bind(switched) },
      );
    }
    await until(() => hubs.every(({ hub }) => hub.health.conditions.has("conflict:alias:/dev/ttyACM0/r")));
    await pub("/dev/ttyACM0/r/command", '{"command": "set", "params": 1}');
    const nacks = () => messages.items.filter(({ payload }) => payload.includes('"nack"'));
    await until(() => nacks().length === 2);
    assert.deepEqual(switched, []);
  });

  it("refuses a command that a stalled broker hands over late", async () => {
    const [shed, barn] = [await addHub("shed"), await addHub("barn")];
    const { answer, firmware } = await plug(shed.usb, "ttyACM0", stockBoards.relay(), "r");
    const relay = await until(() => barn.hub.registry.get(answer.station).components.get("relay"));
    await barn.hub.commands.send(relay, { value: false });
    broker.child.kill("SIGSTOP");
    await assert.rejects(barn.hub.commands.send(relay, { value: true }), /gave no (result|answer)/);
    broker.child.kill("SIGCONT");
    await messages.find(({ topic, payload }) => topic === answer.topics.result && payload.includes("too late"));
    assert.ok(!firmware.pin);
  });

  it("gives Home Assistant a document whose topics work", async () => {
    const { usb } = await addHub("shed", { conventions: ["home-assistant"] });
    await addHub("barn", { conventions: ["home-assistant"] });
    const relay = await plug(usb, "ttyACM0", stockBoards.relay(), "r");
    const climate = await plug(usb, "ttyACM1", stockBoards.climate(), "t");
    const config = ({ answer }) => `homeassistant/device/rollcall_${answer.station}/config`;
    const { components, availability } = JSON.parse(await retained(config(relay)));
    for (const { topic } of availability) assert.equal(await retained(topic), "online");
    await pub(components.relay.command_topic, components.relay.payload_on);
    await messages.find(is(components.relay.state_topic, "on"));
    assert.ok(relay.firmware.pin);

    const { temperature, humidity } = JSON.parse(await retained(config(climate))).components;
    const kinds = [temperature, humidity].map((entity) => `${entity.device_class} ${entity.unit_of_measurement}`);
    assert.deepEqual(kinds, ["temperature °C", "humidity %"]);
    await messages.find(is(temperature.state_topic, "21.5"));
    assert.equal(messages.items.filter(is(config(climate))).length, 1);
  });

  it("lets two Node-RED processes command each other's relays, until one is killed", async () => {
    const start = async (hubId) => {
      const usb = usbPorts();
      const node = (id, type, more) => ({ id, type, z: "tab", hub: "hub", wires: [], ...more });
      const flow = [
        { id: "tab", type: "tab" },
        { id: "hub", type: "rollcall-hub", hubId, brokerUrl: broker.url, ports: usb.ports },
        node("in", "http in", { url: "/switch", method: "post", wires: [["pick", "reply"]] }),
        node("reply", "http response"),
        node("pick", "function", {
          func: "return { station: msg.payload.station, payload: 'on' };",
          wires: [["relay"]],
        }),
        node("relay", "relay-out", { wires: [["done"]] }),
        node("watch", "station-registry", { wires: [["events"]] }),
        printer("done", "tab"),
        printer("events", "tab"),
      ];
      const red = await startNodeRed({ flow });
      return { red, usb };
    };
    const [shed, barn] = await Promise.all([start("shed"), start("barn")]);
    shed.relay = await plug(shed.usb, "ttyACM0", stockBoards.relay(), "r");
    barn.relay = await plug(barn.usb, "ttyACM1", stockBoards.relay(), "r");
    const sees = ({ red }, { relay }, what) =>
      printed(red, "events", (message) => message.event === what && message.station === relay.answer.station);

    for (const [from, to] of [
      [shed, barn],
      [barn, shed],
    ]) {
      await sees(from, to, "joined");
      assert.ok(!to.relay.firmware.pin);
      await fetch(`${from.red.url}/switch`, {
        method: "POST",
        body: new URLSearchParams({ station: to.relay.answer.station }),
      });
      const { payload, confirmed } = await printed(from.red, "done");
      assert.deepEqual([payload, confirmed, Boolean(to.relay.firmware.pin)], [true, true, true]);
    }
    await barn.red.stop("SIGKILL");
    await sees(shed, barn, "left");
    assert.equal(await retained("ss/m/barn/status"), "offline");
  });
});
