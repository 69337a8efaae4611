const assert = require("node:assert/strict");
const { once } = require("node:events");
const { readFileSync } = require("node:fs");
const { createServer } = require("node:http");
const { Failure } = require("../../../dist/src/model/failure");
const { screenshot } = require("../../support/browser");
const { defer } = require("../../support/cleanup");
const { addStation } = require("../../support/hub");
const { until } = require("../../support/wait");
const { CO2, RELAY } = require("../../support/web");
const { startDashboard } = require("../../support/web-dashboard");

const CAMERA = { id: "porch", source: "camera", components: [{ id: "camera", kind: "camera", type: "camera" }] };

describe("the dashboard", () => {
  it("shows a switch as pending, failed or only sent, and a stale station as last heard, on a small phone", async () => {
    const phone = { viewport: { width: 320, height: 640 }, colorScheme: "dark" };
    const { hub, page, errors, card, press, shows } = await startDashboard({}, phone);
    let answer;
    const heater = addStation(
      hub,
      { id: "heater", components: [RELAY] },
      () => new Promise((...ends) => (answer = ends)),
    );
    heater.record("relay", false);
    await page.getByRole("switch").click();
    await shows("Pending…");
    assert.equal(await page.getByRole("switch").isChecked(), false);
    (await until(() => answer))[1](new Failure("heater did not answer. Check its cable.", "no answer"));
    await shows("Failed", card("heater"));
    await shows("Check its cable.");
    await press("Dismiss");

    await press("Off");
    await until(() => heater.received.length === 2);
    answer[0]({ confirmed: false });
    await shows("Sent, not confirmed");
    assert.deepEqual(
      heater.received.map(({ value }) => value),
      [true, false],
    );

    hub.registry.markStale(heater.station);
    await shows("Last heard", page.locator(".card.stale"));
    await screenshot(page, "dashboard-small-phone");
    for (const name of [/^Relay/, "Health"]) {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
      await page.getByRole("link", { name }).first().click();
      await page.locator(name === "Health" ? ".services" : ".columns").waitFor();
    }
    assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
    await press("Theme: auto");
    await page.reload();
    assert.equal(await page.locator("html").getAttribute("data-theme"), "light");
    assert.deepEqual(errors, []);
  });

  it("builds forms from descriptions, and keeps what is being typed while readings arrive", async () => {
    const { hub, page, errors, press, shows } = await startDashboard();
    const components = [
      { id: "speed", kind: "attribute", type: "speed", valueType: "int", help: "How fast it goes" },
      { id: "lights", kind: "attribute", type: "lights", valueType: "bool" },
      {
        id: "turn",
        kind: "function",
        type: "turn",
        argument: { name: "angle", type: "float" },
        result: { name: "turned", type: "float" },
      },
      { id: "stop", kind: "function", type: "stop" },
    ];
    const robot = addStation(hub, { id: "robot", components });
    const form = (name) => page.getByRole("form", { name });
    await page.getByRole("link", { name: /robot/ }).click();
    await shows("How fast it goes");
    await form("Speed").getByLabel("New value").fill("120");
    robot.record("speed", 77);
    await shows("77");
    await form("Lights").getByLabel("New value").selectOption("Off");
    await form("Turn").getByLabel("Angle").fill("-22.5");
    for (const [name, verb, outcome] of [
      ["Speed", "Set", "Confirmed"],
      ["Lights", "Set", "Confirmed"],
      ["Turn", "Run", "Turned: -22.5"],
      ["Stop", "Run", "Confirmed"],
    ]) {
      await press(verb, form(name));
      await shows(outcome, form(name));
    }
    await press("Read", form("Speed"));
    await until(() => robot.received.length === 5);
    assert.deepEqual(
      robot.received.map((command) => Object.values(command)),
      [
        ["speed", "set", 120],
        ["lights", "set", false],
        ["turn", "call", -22.5],
        ["stop", "call"],
        ["speed", "get"],
      ],
    );
    await press("Rename");
    await page.getByLabel("Name", { exact: true }).fill("Half typ");
    robot.record("speed", 78);
    await shows("78");
    assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "Half typ");
    assert.deepEqual(errors, []);
  });

  it("charts stored readings by range, zooms, and downloads what it shows", async () => {
    const { hub, page, errors, press, shows } = await startDashboard();
    const air = addStation(hub, { id: "air", components: [CO2] });
    const co2 = air.station.components.get("co2");
    for (let minutes = 2000; minutes >= 10; minutes--) {
      const value = minutes === 600 ? 1900 : Math.round(600 + 150 * Math.sin(minutes / 120) + (minutes % 7) * 9);
      hub.registry.recordBacklog(co2, value, Date.now() - minutes * 60_000);
    }
    air.record("co2", 555);
    await page.getByRole("link", { name: /CO₂/ }).click();
    const statistics = page.locator(".statistics");
    await shows("555 ppm", statistics);
    await press("7 d");
    await shows("1,900 ppm", statistics);
    await screenshot(page, "dashboard-week");
    await press("24 h");

    const { x, y, width } = await page.locator(".u-over").boundingBox();
    await page.mouse.move(x + width * 0.1, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.35, y + 50, { steps: 4 });
    await page.mouse.up();
    await statistics.getByText("1,900 ppm").waitFor({ state: "detached" });
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "CSV" }).click(),
    ]);
    const rows = readFileSync(await download.path(), "utf8")
      .trim()
      .split("\n").length;
    assert.equal(download.suggestedFilename(), "air-co2.csv");
    assert.ok(Math.abs(rows - 360) < 10, `${rows} rows for six hours`);
    await press("Reset zoom");
    await shows("1,900 ppm", statistics);
    assert.deepEqual(errors, []);
  });

  it("draws only the cards on the screen of 1,000 live stations, and reaches the rest by keyboard", async () => {
    const { hub, page, errors, card, shows } = await startDashboard();
    const fleet = Array.from({ length: 1000 }, (_, at) => addStation(hub, { id: `shed-${at + 1}`, components: [CO2] }));
    const tell = (value) => fleet.map(({ record }) => record("co2", value));
    await shows("1,000 stations online");
    tell(401);
    await shows("401 ppm");
    assert.ok((await page.locator(".card").count()) < 60);

    await page.locator(".card a").first().focus();
    for (let at = 0; at < 60; at++) {
      await page.keyboard.press("Tab");
      await page.locator(".card:focus-within + .card").waitFor();
    }
    assert.match(await page.locator(":focus").innerText(), /shed-61$/);
    await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
    tell(402);
    await shows("402 ppm", card("shed-1000"));
    assert.ok((await page.locator(".card").count()) < 60);
    await card("shed-1000").getByRole("link").click();
    await page.getByRole("link", { name: "All stations" }).click();
    await card("shed-1000").waitFor();

    await page.keyboard.press("/");
    await page.keyboard.type("CO2 shed-777");
    await until(async () => (await page.locator(".card").count()) === 1);
    await page.keyboard.type("7");
    await shows("Nothing matches");
    assert.deepEqual(errors, []);
  });

  it("notices a hub that falls silent without closing the socket", async () => {
    const { page, url, shows } = await startDashboard();
    await page.clock.install();
    await page.routeWebSocket(/ws/, (socket) => {
      const hub = socket.connectToServer();
      hub.onMessage((message) => JSON.parse(message).health && socket.send(message));
    });
    await page.goto(url);
    await shows("Plug in a board");
    await page.clock.pauseAt(Date.now() + 13_000);
    await shows("Cut off from the hub.");
  });

  it("cannot be used by another site's page in the same browser", async () => {
    const { hub, page, url } = await startDashboard();
    const { received } = addStation(hub, { id: "heater", components: [RELAY] });
    const site = createServer((_, response) => response.setHeader("Content-Type", "text/html").end("<p>Another site"));
    await once(site.listen(0, "127.0.0.1"), "listening");
    defer(() => site.close().closeAllConnections());
    await page.goto(`http://localhost:${site.address().port}/`);
    const opened = await page.evaluate(async (hubUrl) => {
      const body = JSON.stringify({ station: "heater", component: "relay", value: true });
      await fetch(`${hubUrl}api/commands`, { method: "POST", mode: "no-cors", body }).catch(() => {});
      const socket = new WebSocket(`${hubUrl.replace("http", "ws")}ws`);
      return new Promise((resolve) =>
        Object.assign(socket, { onopen: () => resolve(true), onerror: () => resolve(false) }),
      );
    }, url);
    const refused = hub.health.metrics.find(({ labels }) => labels.reason === "web_access").read();
    assert.deepEqual([opened, received, refused], [false, [], 2]);
  });

  it("gives a camera's picture its new shape when only the height changes", async () => {
    const { hub, page, errors } = await startDashboard();
    const draw = (height) => {
      const canvas = Object.assign(document.createElement("canvas"), { width: 64, height });
      return canvas.toDataURL("image/jpeg").split(",")[1];
    };
    let show;
    const watch = (_component, onFrame) => {
      show = onFrame;
      return () => {};
    };
    hub.registry.attach(CAMERA, { watch });
    await until(() => show);
    for (const height of [48, 36]) {
      show(Buffer.from(await page.evaluate(draw, height), "base64"));
      await page.locator(`.camera.playing canvas[height="${height}"]`).waitFor();
    }
    assert.deepEqual(errors, []);
  });

  it("says the status when a proxy answers in place of a camera's stream", async () => {
    const { hub, page, card, shows } = await startDashboard();
    await page.route("**/stream.mjpg*", (route) => route.fulfill({ status: 502, body: "<h1>Bad Gateway</h1>" }));
    hub.registry.attach(CAMERA, {});
    await shows("The hub answered with status 502.", card("porch"));
  });
});
