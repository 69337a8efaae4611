const assert = require("node:assert/strict");
const dgram = require("node:dgram");
const { once } = require("node:events");
const http = require("node:http");
const { findDevice } = require("../../dist/src/lan/client/find-device");
const { robot, testHost } = require("../../dist/src/simulator/iot-kit");
const { usbPorts } = require("../support/boards");
const { openPage } = require("../support/browser");
const { defer } = require("../support/cleanup");
const { addStation, makeContext, startHub } = require("../support/hub");
const { ask, startShare, startWebDevice } = require("../support/lan");
const { ADDRESS, ip, itInNamespace, plugIn } = require("../support/namespace");
const { run } = require("../support/processes");
const { event, until } = require("../support/wait");

const ON_THE_LAN = { address: "0.0.0.0" };
const relay = { id: "relay", kind: "actuator", type: "relay" };
const adopted = ({ registry }) => registry.list().filter(({ description }) => description.source === "lan");

async function hubWith(firmware, settings) {
  const usb = usbPorts();
  const started = await startHub({
    ports: usb.ports,
    pinnedPorts: [{ port: usb.ports, dialect: "iot-kit" }],
    ...settings,
  });
  const joined = event(started.hub.registry, "joined");
  const board = usb.plug("ttyACM0", firmware);
  return { ...started, board, station: await joined };
}

function zeroconf(script) {
  const lines = [
    "import socket, sys, time",
    "from zeroconf import *",
    "KIND = '_iotoy._tcp.local.'",
    "mdns = Zeroconf()",
  ];
  return run("/usr/bin/python3", ["-u", "-c", [...lines, ...script, "time.sleep(600)"].join("\n")]);
}

const browse = () =>
  zeroconf([
    "def changed(zeroconf, service_type, name, state_change):",
    "    info = state_change is not ServiceStateChange.Removed and mdns.get_service_info(KIND, name)",
    "    print(name, *([*info.parsed_addresses(), info.port] if info else ['gone']))",
    "ServiceBrowser(mdns, KIND, handlers=[changed])",
  ]);

const advertise = (name, port) =>
  zeroconf([
    `at = dict(addresses=[socket.inet_aton('${ADDRESS}')], port=${port}, server='other.local.')`,
    `mdns.register_service(ServiceInfo(KIND, '${name}.' + KIND, **at))`,
    "print('ready')",
  ]).output.find((line) => line === "ready");

describe("the IOT-Kit web API of the test host", () => {
  const attributes = {
    // Type, help, first value, text to put, and what the board reads back.
    drive_forward_time_ms: ["int", "How long to move forward", 1500, "250", 250],
    turn_time_ms: ["int", "How long to turn", 2000, "70000", 4464],
    str_id: ["str", "Sample str attribute", "default", "a b:c", "a b:c"],
    ratio: ["float", "Sample float attribute", null, "3.145", null],
    some_flag: ["bool", "Sample bool attribute", true, "False", false],
  };
  const functions = {
    // Help, argument, result type, text to post, and the result.
    barecommand: ["basic command, no arg/result"],
    one_arg_int: ["one arg, integer", ["myarg", "int"], undefined, "7"],
    one_arg_bool: ["one arg, boolean", ["myarg", "bool"], undefined, "True"],
    one_arg_str: ["one arg, string", ["myarg", "str"], undefined, "two words"],
    one_arg_float: ["one arg, float", ["myarg", "float"], undefined, "1.5"],
    one_arg_T: ["one arg, generic type", ["attr", "T"], undefined, "4j2"],
    no_arg_result_int: ["one arg, integer", undefined, "int", "", 100],
    no_arg_result_bool: ["one arg, boolean", undefined, "bool", "", true],
    no_arg_result_str: ["one arg, string", undefined, "str", "", "hello"],
    no_arg_result_float: ["one arg, float", undefined, "float", "", 1.1],
    no_arg_result_T: ["one arg, generic type", undefined, "T", "", "4j2"],
    one_arg_int_result_int: ["one arg, one result, both ints", ["myarg", "int"], "int", "73", 73],
  };

  it("has the documented answer for every attribute and function", async () => {
    const { hub, board } = await hubWith(testHost());
    const { url } = await startShare(hub);
    async function json(name, method, body) {
      const answer = await ask(`${url}/${name}`, { method, body });
      assert.deepEqual([answer.status, answer.headers["content-type"]], [200, "application/json"], name);
      return answer.json;
    }
    const value = [...Object.keys(functions), ...Object.keys(attributes), "devinfo"];
    assert.deepEqual(await json(""), { type: "iotoy.org/type/dir", href: "/", help: "testhosttiny", value });

    const devinfo = { devicename: "testhosttiny", attrs: {}, funcs: {} };
    for (const [name, [type, help, first, text, readBack]] of Object.entries(attributes)) {
      const document = { type: `iotoy.org/types/${type}`, href: `/${name}`, help };
      assert.deepEqual(await json(name), { ...document, value: first });
      assert.deepEqual(await json(name, "PUT", text), { ...document, value: readBack });
      devinfo.attrs[name] = { ...document, type };
    }
    assert.equal((await json("str_id", "PUT", "")).value, "");

    for (const [name, [help, argument, type, text = "", result]] of Object.entries(functions)) {
      const spec = { args: argument ? [argument] : [], result: type ? [["result", type]] : [] };
      const document = { type: "iotoy.org/types/function", href: `/${name}`, help: `test, ${help}` };
      devinfo.funcs[name] = { ...document, value: { name, spec } };
      assert.deepEqual(await json(name), devinfo.funcs[name]);
      const expected = type ? { type, name: "result", value: result } : { type: "iotoy.org/types/null", value: null };
      assert.deepEqual(await json(name, "POST", text), expected);
      assert.equal(board.firmware.calls.at(-1), `${name} ${text}`.trim());
    }
    const { help, ...rest } = await json("devinfo");
    assert.equal(typeof help, "string");
    assert.deepEqual(rest, { type: "iotoy.org/type/json", href: "/devinfo", value: devinfo });

    assert.equal((await ask(`${url}/str_id`, { method: "PUT", body: "x\nbarecommand" })).status, 400);
    assert.equal(board.firmware.calls.length, Object.keys(functions).length);
  });

  it("cannot be driven by a page in Chromium", async () => {
    const context = makeContext();
    const shed = addStation(context, {
      id: "shed",
      components: [relay, { id: "vent", kind: "function", type: "vent" }],
    });
    const { url } = await startShare(context);
    const site = http.createServer((_, response) => response.end("<!doctype html>")).listen(0, "127.0.0.1");
    defer(() => site.close());
    await once(site, "listening");
    const { page } = await openPage(`http://localhost:${site.address().port}/`);
    await page.evaluate(async (url) => {
      await fetch(`${url}/vent`, { method: "POST", mode: "no-cors", referrerPolicy: "no-referrer" }).catch(() => {});
      await fetch(`${url}/relay`, { method: "PUT", body: "True" }).catch(() => {});
    }, url);
    assert.equal(context.health.counter("refused_total", "", { reason: "web_page" }).value, 2);
    assert.deepEqual(shed.received, []);
    assert.equal((await page.goto(url)).status(), 200);
  });
});

describe("IOT-Kit on a LAN", () => {
  itInNamespace("a shared robot is found by zeroconf, driven by name, and adopted by a second hub", async () => {
    plugIn();
    const { hub, board } = await hubWith(robot(), { browseLan: true });
    const { share } = await startShare(hub, ON_THE_LAN);
    const { output } = browse();
    await output.find((line) => line === `sumobot._iotoy._tcp.local. ${ADDRESS} ${share.port}`);

    const script = `require(${JSON.stringify(require.resolve("../../dist/src/lan/client/find-device"))})
      .findDevice("SumoBot").then(async (robot) => {
        await robot.set("drive_forward_time_ms", 20);
        await robot.forward();
        console.log(await robot.moves());
      })`;
    const client = run(process.execPath, ["-e", script]);
    assert.deepEqual([await client.exited, client.output.items], [0, ["1"]]);
    const command = run(process.execPath, [
      require.resolve("../../dist/src/cli/main"),
      "call",
      "--lan",
      "sumobot",
      "moves",
    ]);
    assert.deepEqual([await command.exited, command.output.items], [0, ["1"]]);
    await assert.rejects(findDevice("dalek", { timeout: 1.5 }), /No device called "dalek".*These did: "sumobot"/);

    const { hub: second } = await startHub({ hubId: "second", browseLan: true });
    const station = await until(() => adopted(second)[0]);
    await second.commands.send(station.components.get("lights"), { value: true });
    assert.equal(board.firmware.values.get("lights"), "True");
    assert.deepEqual(adopted(hub), []);

    board.unplug();
    await output.find((line) => line === "sumobot._iotoy._tcp.local. gone");
    await until(() => station.presence === "offline");
  });

  itInNamespace("two hubs on one broker count a shared station and another maker's device once each", async () => {
    plugIn();
    const { hub: first, url } = await startHub({ hubId: "first", browseLan: true });
    const { hub: second } = await startHub({ hubId: "second", browseLan: true, brokerUrl: url });
    addStation(first, { id: "shed", components: [relay] });
    await until(() => second.registry.get("shed"));
    await startShare(first, { ...ON_THE_LAN, station: "shed" });
    await findDevice("shed", { timeout: 15 });
    await advertise("lamp", (await startWebDevice(ADDRESS)).port);
    const present = ({ registry }) => registry.list().filter(({ presence }) => presence === "online");
    const names = (hub) => String(present(hub).map(({ name }) => name));
    await until(
      () =>
        [first, second].every((hub) => names(hub) === "shed,lamp") && present(first)[1].id === present(second)[1].id,
    );
    assert.equal([...adopted(first), ...adopted(second)].length, 1);
  });

  itInNamespace("a share whose name is taken gets a number, and two shares end apart", async () => {
    plugIn();
    await advertise("lamp", (await startWebDevice(ADDRESS)).port);
    const context = makeContext();
    addStation(context, { id: "shed", components: [relay] });
    const settings = { ...ON_THE_LAN, deviceName: "lamp" };
    const shares = [(await startShare(context, settings)).share, (await startShare(context, settings)).share];
    const named = (name) => shares.find(({ condition }) => condition.status.startsWith(`name taken: ${name} `));
    await until(() => named("lamp-2") && named("lamp-3"), "both to be renamed", 30_000);
    assert.equal(await (await findDevice("lamp")).level, 7);
    await named("lamp-2").stop();
    assert.equal(
      (await findDevice("lamp-3", { timeout: 15 })).devinfo.url,
      `http://${ADDRESS}:${named("lamp-3").port}`,
    );
  });

  itInNamespace("a share that starts without a network is found once there is one, at its own address", async () => {
    const hub = makeContext();
    addStation(hub, { id: "shed", components: [relay] });
    const { share } = await startShare(hub, ON_THE_LAN);
    await findDevice("shed", { timeout: 15 });
    plugIn();
    ip("address add 10.77.0.2/24 dev lan0");
    await startShare(hub, { address: "10.77.0.2", port: 5000, deviceName: "hut" });
    const { output } = browse();
    await output.find((line) => line === "hut._iotoy._tcp.local. 10.77.0.2 5000");
    await output.find((line) => line.startsWith("shed.") && line.includes(ADDRESS), 30_000);
    assert.equal(share.condition.level, "ok");
  });

  itInNamespace("a program that keeps the mDNS port to itself is named, and ends nothing", async () => {
    plugIn();
    const holder = dgram.createSocket("udp4");
    await once(holder.bind(5353), "listening");
    const { hub, logs } = await startHub({ browseLan: true });
    await logs.find((line) => /Another program holds UDP port 5353/.test(line));
    addStation(hub, { id: "shed", components: [relay] });
    await startShare(hub, { ...ON_THE_LAN, station: "shed" });
    await logs.find((line) => /cannot be found by name.*holds UDP port 5353/.test(line));
    await assert.rejects(findDevice("lamp"), /holds UDP port 5353/);
    holder.close();
    await advertise("lamp", (await startWebDevice(ADDRESS)).port);
    await until(() => adopted(hub).length === 1 && !hub.health.conditions.has("lan"), "the lamp", 40_000);
  });
});
