const assert = require("node:assert/strict");
const { join } = require("node:path");
const { testHost } = require("../../dist/src/simulator/iot-kit");
const { compile, LiveUno } = require("../support/arduino");
const { stockBoards, usbPorts } = require("../support/boards");
const { isolated, startHub } = require("../support/hub");
const { printed, printer, startNodeRed } = require("../support/node-red");
const { event, until } = require("../support/wait");

const secondsOf = (uno) => uno.cpu.cycles / uno.program.hz;

describe("compiled sketches behind pseudo-terminals", () => {
  it("identifies a rhizo, an IOT-Kit, a plain and a library board together, with nothing configured", async () => {
    const greenhouse = new LiveUno(compile("Greenhouse"));
    const printing = new LiveUno(compile(join(__dirname, "sketches/Printing.ino")));
    greenhouse.analog[0] = 0.75;
    const usb = usbPorts();
    const { hub } = await startHub({ ports: usb.ports });
    const firmwares = [stockBoards.co2(), testHost(), printing, greenhouse];
    const paths = firmwares.map((firmware, at) => usb.plug(`tty${at}`, firmware).path);

    const seen = async (path, id) => {
      const on = () => hub.registry.list().find(({ description }) => description.port === path);
      const { value } = await until(() => on().components.get(id).last, `${id} on ${path}`, 30_000);
      return [on().description.dialect, value];
    };
    assert.deepEqual(await seen(paths[0], "co2"), ["rhizo", 492]);
    assert.deepEqual(await seen(paths[1], "turn_time_ms"), ["iot-kit", 2000]);
    assert.deepEqual(await seen(paths[2], "temperature"), ["plain", 21.5]);
    assert.deepEqual(await seen(paths[3], "temperature"), ["rhizo", 24.7]);
    assert.deepEqual(
      [
        ...hub.registry
          .list()
          .find(({ name }) => name === "Sketch")
          .components.keys(),
      ],
      ["humidity", "temperature"],
    );
    assert.deepEqual(firmwares[1].calls, []);
    assert.ok(greenhouse.changes.every(({ pin, state }) => pin === 13 || state !== "Low"));

    await hub.commands.send(hub.registry.get("greenhouse").components.get("pump"), { value: "on" });
    assert.deepEqual([greenhouse.pin(7), greenhouse.pin(8)], ["High", "Low"]);
  });

  it("keeps a library board's id on another port, and sets it up again after a reset", async () => {
    const uno = new LiveUno(compile("Relay"));
    const usb = usbPorts();
    const { hub } = await startHub({ ports: usb.ports, pinnedPorts: [{ port: usb.ports, dialect: "rhizo" }] });
    const first = usb.plug("tty0", uno);
    const station = await event(hub.registry, "joined");
    assert.match(station.id, /^[0-9a-f]{12}$/);
    first.unplug();
    await event(hub.registry, "left");
    const second = usb.plug("tty1", uno);
    assert.equal(await event(hub.registry, "joined"), station);

    const relay = station.components.get("relay");
    await hub.commands.send(relay, { value: true });
    second.board.reset();
    await event(hub.registry, "reset");
    assert.deepEqual([relay.last.value, uno.pin(7)], [false, "Low"]);
  });

  describe("under real Node-RED with a lease of 3 s", () => {
    async function heating() {
      const uno = new LiveUno(compile("Relay"));
      const usb = usbPorts();
      usb.plug("tty0", uno);
      const node = (id, type, rest) => ({ id, type, z: "tab", hub: "hub", wires: [], ...rest });
      const flow = [
        { id: "tab", type: "tab" },
        { id: "hub", type: "rollcall-hub", ...(await isolated()), ports: usb.ports, lease: 3 },
        node("events", "station-registry", { wires: [["once"]] }),
        node("once", "function", {
          func: 'return msg.event === "joined" ? { payload: true } : null;',
          wires: [["heater"]],
        }),
        node("heater", "relay-out", { wires: [["switched"]] }),
        printer("switched", "tab"),
      ];
      const red = await startNodeRed({ flow });
      await printed(red, "switched");
      return { uno, red };
    }

    it("holds the relay while the hub lives, and drops it by itself after kill -9", async () => {
      const { uno, red } = await heating();
      const since = secondsOf(uno);
      await until(() => secondsOf(uno) > since + 4, "more than one lease to pass", 30_000);
      const states = () => uno.changes.map(({ state }) => state);
      assert.deepEqual(states(), ["Low", "High"]);
      assert.equal(await red.stop("SIGKILL"), "SIGKILL");
      assert.equal(uno.pin(7), "High");
      const killed = secondsOf(uno);
      await until(() => uno.pin(7) === "Low", "the relay to drop", 30_000);
      assert.ok(secondsOf(uno) - killed < 5, "The hub's lease, not the sketch's own 10 s, must have run out.");
    });

    it("drops the relay while Node-RED is frozen, and the hub learns of it afterwards", async () => {
      const { uno, red } = await heating();
      red.child.kill("SIGSTOP");
      await until(() => uno.pin(7) === "Low", "the relay to drop", 30_000);
      const noticed = red.output.next((line) => /restarted by itself|lease/.test(line));
      red.child.kill("SIGCONT");
      await noticed;
      assert.equal(uno.pin(7), "Low");
    });
  });
});
