const assert = require("node:assert/strict");
const fs = require("node:fs");
const { join } = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { freePort } = require("../../support/processes");
const { startHub } = require("../../support/hub");

describe("a hub", () => {
  it("makes its id once, and keeps it", async () => {
    const dataDir = tempDir();
    const first = await startHub({ hubId: "", dataDir });
    await first.hub.stop();
    assert.match(first.hub.hubId, /^[a-z0-9-]+-[0-9a-f]{4}$/);
    assert.equal((await startHub({ hubId: "", dataDir })).hub.hubId, first.hub.hubId);
  });

  it("sets a damaged hub file aside, and starts", async () => {
    const dataDir = tempDir();
    fs.writeFileSync(join(dataDir, "hub.json"), '{"version": 1, "fa');
    const { logs } = await startHub({ hubId: "", dataDir });
    await logs.find((line) => line.includes("was damaged and is kept as"));
    assert.ok(fs.readdirSync(dataDir).some((name) => name.startsWith("hub.json.corrupt-")));
  });

  it("leaves a newer version's hub file as it is", async () => {
    const dataDir = tempDir();
    const newer = JSON.stringify({ version: 99, facts: {} });
    fs.writeFileSync(join(dataDir, "hub.json"), newer);
    const { hub, logs } = await startHub({ hubId: "", dataDir });
    await hub.stop();
    await logs.find((line) => line.includes("newer Rollcall"));
    assert.equal(fs.readFileSync(join(dataDir, "hub.json"), "utf8"), newer);
  });

  it("names a bad setting, and goes on with the value before it", async () => {
    const { hub, settings } = await startHub({ expiry: 5 });
    await hub.configure({ ...settings, expiry: "1,5" });
    assert.match(hub.health.conditions.get("settings").message, /expiry must be a number of 0 or more, not "1,5"/);
    assert.equal(hub.registry.expiry, 5);
    await hub.configure(settings);
    assert.equal(hub.health.conditions.has("settings"), false);
  });

  it("never shows a login inside an address", async () => {
    const port = await freePort();
    const { hub } = await startHub({
      brokerUrl: `me:se,cret@127.0.0.1:${port}, ws://me:secret@127.0.0.1:${port}/?key=secret`,
    });
    assert.equal(hub.shownSettings().brokerUrl, `127.0.0.1:${port},ws://127.0.0.1:${port}/`);
  });

  it("keeps a live change over a restart, until the owner changes that setting", async () => {
    const dataDir = tempDir();
    const first = await startHub({ dataDir });
    await first.hub.change({ expiry: 90 });
    await assert.rejects(first.hub.change({ expiry: 1, ports: "/dev/*" }), /"ports" cannot be changed here/);
    await first.hub.stop();
    const { hub, settings } = await startHub({ dataDir });
    assert.equal(hub.registry.expiry, 90);
    await hub.configure({ ...settings, expiry: 45 });
    assert.equal(hub.registry.expiry, 45);
  });
});
