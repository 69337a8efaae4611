const assert = require("node:assert/strict");
const { cpSync, statSync } = require("node:fs");
const { tempDir } = require("../../support/cleanup");
const { addStation } = require("../../support/hub");
const { AIR, openStore, range } = require("../../support/store");
const { until } = require("../../support/wait");

const remote = (rig, id) => addStation(rig, { ...AIR, id, source: "mqtt" }).station;

/** The stations that a hub would come back with after `kill -9` now. */
async function afterKill({ dataDir }) {
  const copy = tempDir();
  cpSync(dataDir, copy, { recursive: true });
  const next = await openStore({ dataDir: copy });
  await next.stop();
  return next.registry.list();
}

describe("known stations", () => {
  it("come back after a restart as stale, with their descriptions, names, expiry and when they were heard", async () => {
    const rig = await openStore();
    const shed = remote(rig, "__proto__");
    rig.registry.rename(shed, "Shed ☀");
    rig.registry.setExpiry(shed, 600);
    rig.registry.heard(shed, 1234);
    rig.registry.detach(rig.air());
    await rig.stop();
    const { registry } = await openStore({ dataDir: rig.dataDir });
    assert.deepEqual(registry.known(registry.get("__proto__")), rig.registry.known(shed));
    assert.deepEqual(
      registry.list().map(({ name, presence }) => [name, presence]),
      [
        ["Shed ☀", "stale"],
        ["air", "offline"],
      ],
    );
  });

  it("are saved, renamed and forgotten on disk without waiting for a stop", async () => {
    const rig = await openStore();
    const shed = remote(rig, "shed");
    const stored = (names) => until(async () => String((await afterKill(rig)).map(({ name }) => name)) === names);
    await stored("shed");
    rig.registry.rename(shed, "Shed");
    await stored("Shed");
    rig.registry.forget(shed);
    await stored("");
    assert.equal(remote(rig, "shed").name, "shed");
  });

  it("cost no write for going stale and coming back", async () => {
    const rig = await openStore();
    const shed = remote(rig, "shed");
    await until(async () => (await afterKill(rig)).length === 1);
    const size = statSync(`${rig.file}-wal`).size;
    rig.registry.markStale(shed);
    rig.registry.heard(shed, 5);
    await rig.store.stations.save();
    assert.equal(statSync(`${rig.file}-wal`).size, size);
  });

  it("get their settings back where they were heard before the store opened", async () => {
    const first = await openStore();
    first.registry.setExpiry(remote(first, "shed"), 600);
    const rig = await openStore({ dataDir: first.dataDir });
    const shed = remote(rig, "shed");
    await first.stop();
    await until(() => shed.expiry === 600);
    assert.equal(shed.presence, "online");
  });

  it("all come back where there are thousands", async () => {
    const rig = await openStore();
    for (const at of range(3001)) remote(rig, `station-${at}`);
    await rig.stop();
    assert.equal((await openStore({ dataDir: rig.dataDir })).registry.list().length, 3001);
  });
});
