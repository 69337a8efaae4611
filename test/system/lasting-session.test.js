const assert = require("node:assert/strict");
const { tempDir } = require("../support/cleanup");
const { startHub } = require("../support/hub");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { until } = require("../support/wait");

describe("a hub with a lasting session", () => {
  it("gets the backlog that was published while it was away, and stores each reading once", async () => {
    const { url } = await startMosquitto();
    const settings = { dataDir: tempDir(), brokerUrl: url, mqttCleanSession: false };
    const { client } = await connectClient(url);
    const now = Date.now();
    const backlog = (value) =>
      client.publishAsync("ss/b/shed/t", JSON.stringify([{ time: now - 9000 + value, value }]), { qos: 1 });
    const stored = async ({ history }) =>
      (await history.query({ station: "shed", component: "t", from: now - 10_000, to: now, step: 0 })).points.map(
        ({ value }) => value,
      );

    const first = await startHub(settings);
    await until(() => first.hub.link.connected);
    await backlog(1);
    await until(async () => (await stored(first.hub)).length > 0);
    await first.hub.stop();
    await backlog(2);
    const { hub } = await startHub(settings);
    await until(async () => (await stored(hub)).includes(2));
    assert.deepEqual(await stored(hub), [1, 2]);
  });
});
