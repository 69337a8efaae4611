const assert = require("node:assert/strict");
const { createHash } = require("node:crypto");
const { RhizoFirmware } = require("../../../dist/src/simulator/rhizo");
const { stockBoards, usbPorts } = require("../../support/boards");
const { screenshot } = require("../../support/browser");
const { isolated } = require("../../support/hub");
const { startNodeRed } = require("../../support/node-red");
const { until } = require("../../support/wait");
const { request } = require("../../support/web");
const { openDashboard } = require("../../support/web-dashboard");

const HTML = "<img src=x onerror=alert(1)>";

describe("the dashboard on Node-RED", () => {
  it("shows a board that is plugged in, switches its relay, keeps HTML as text, and lets it go", async () => {
    const usb = usbPorts();
    const flow = [{ id: "hub", type: "rollcall-hub", ...(await isolated()), ports: usb.ports, interval: 0.2 }];
    const red = await startNodeRed({ flow });
    await until(async () => (await request(`${red.url}/rollcall/ping`)).status === 200);
    const { page, errors, card, press, shows } = await openDashboard(`${red.url}/rollcall`);
    await shows("Plug in a board");

    let ppm = 492;
    const air = usb.plug(
      "ttyACM0",
      stockBoards.co2(() => ppm),
    );
    await shows("492 ppm", card("CO₂"));
    ppm = 615;
    await shows("615 ppm", card("CO₂"));
    await card("CO₂").locator(".sparkline").waitFor();

    const relay = usb.plug("ttyACM1", stockBoards.relay());
    await page.getByRole("switch", { checked: false }).click();
    await shows("Confirmed");
    assert.equal(relay.firmware.pin, true);
    await red.deploy(flow);
    await page.getByRole("switch", { checked: true }).press("Space");
    await page.getByRole("switch", { checked: false }).waitFor();
    assert.equal(relay.firmware.pin, false);

    await page.getByRole("navigation").getByRole("link", { name: "Health" }).click();
    await press(`Release ${relay.path}`);
    await shows("Released");
    await press(`Resume ${relay.path}`);
    await page.getByRole("link", { name: /relay/i }).click();
    await press("Rename");
    await page.getByLabel("Name", { exact: true }).fill(`Heater ${HTML}`);
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: `Heater ${HTML}` }).waitFor();
    await page.getByRole("link", { name: "All stations" }).click();

    usb.plug("ttyACM2", new RhizoFirmware([{ name: "x", type: HTML, model: HTML, units: HTML, read: () => HTML }]));
    await shows(`${HTML} ${HTML}`);
    await press("Roll-call");
    await shows("3 components answered.");
    await shows(`Heater ${HTML}`, page.getByRole("dialog"));
    assert.equal(await page.locator("main img").count(), 0);
    await page.keyboard.press("Escape");
    await screenshot(page, "dashboard-boards");

    air.unplug();
    await card("CO₂").waitFor({ state: "detached" });
    await press("Unplugged 1");
    await card("Last heard").getByRole("link").click();
    await press("Forget");
    await press("Forget", page.getByRole("dialog"));
    await page.getByRole("heading", { name: "Stations" }).waitFor();
    assert.deepEqual((await request(`${red.url}/rollcall/api/stations`)).json.offline, {});
    assert.deepEqual(errors, []);
  });

  it("signs in behind httpNodeAuth and a moved root, shows a camera, and comes back after a restart", async () => {
    const pass = createHash("md5").update("password").digest("hex");
    const settings = { httpAdminRoot: "/admin", httpNodeRoot: "/site", httpNodeAuth: { user: "user", pass } };
    const flow = [
      { id: "hub", type: "rollcall-hub", ...(await isolated()) },
      { id: "tab", type: "tab" },
      {
        id: "cam",
        z: "tab",
        type: "hub-camera",
        hub: "hub",
        source: "test",
        width: 320,
        height: 240,
        settle: 0,
        wires: [],
      },
    ];
    const red = await startNodeRed({ flow, settings, credentials: { hub: { webToken: "open sesame" } } });
    const url = `${red.url}/site/rollcall/`;
    await until(async () => (await request(`${url}ping`.replace("//", "//user:password@"))).status === 401);
    const httpCredentials = { username: "user", password: "password" };
    const { page, errors, card, press, shows } = await openDashboard(url, { httpCredentials });
    const signIn = async (token) => {
      await page.getByLabel("Web token").fill(token);
      await press("Sign in");
    };
    await signIn("wrong");
    await shows("That is not this hub's web token.");
    await signIn("open sesame");
    await card("Simulated").locator('.playing canvas[width="320"]').waitFor();
    await card("Camera").getByRole("link").click();
    const photo = page.getByRole("form", { name: "Take photo" });
    await photo.getByLabel("Name").fill("beans");
    await press("Run", photo);
    await shows(/Filename: .*beans/, photo);

    await red.stop();
    await shows("Cut off from the hub.");
    const again = await startNodeRed({ userDir: red.userDir, port: red.port, settings });
    await page.getByText("Live", { exact: true }).waitFor();
    await page.locator(".camera.playing").waitFor();

    await again.deploy([{ ...flow[0], credentials: { webToken: "changed" } }]);
    await signIn("changed");
    await page.getByRole("navigation").getByRole("link", { name: "Health" }).click();
    await press("Sign out");
    await page.getByLabel("Web token").waitFor();
    assert.deepEqual(errors, []);
  });
});
