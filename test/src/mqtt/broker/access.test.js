const assert = require("node:assert/strict");
const { isForeignPage, isOpenToLan } = require("../../../../dist/src/mqtt/broker/access");
const { on, startLink } = require("../../../support/link");
const { connectClient } = require("../../../support/mqtt-client");
const { freePort } = require("../../../support/processes");

const WRITER = { user: "writer", password: "pen" };
const READER = { user: "reader", password: "lens", access: "read-only" };
const as = ({ user, password }, options) => ({ username: user, password, ...options });
const closed = (client) => new Promise((resolve) => client.once("close", resolve));

describe("access to the embedded broker", () => {
  it("needs a login once there is a user, but not from the hub itself", async () => {
    const hub = await startLink({ brokerUsers: JSON.stringify([WRITER]) });
    await assert.rejects(connectClient(hub.url), /Not authorized/);
    await assert.rejects(connectClient(hub.url, as({ ...WRITER, password: "guess" })), /Bad username or password/);
    const { messages } = await connectClient(hub.url, as(WRITER));
    await hub.send("a", "1");
    await messages.find(on("a"));
    assert.match(hub.logs.items.join(), /refused the user "writer"/);
    assert.doesNotMatch(hub.logs.items.join(), /guess|pen\b/);
  });

  it("lets a read-only user listen and call the roll, but not publish, leave a will or oust a writer", async () => {
    const hub = await startLink({ brokerUsers: [WRITER, READER] });
    const writer = await connectClient(hub.url, as(WRITER, { clientId: "station" }));
    await assert.rejects(connectClient(hub.url, as(READER, { clientId: "station" })), /Identifier rejected/);
    const reader = await connectClient(hub.url, as(READER, { will: { topic: "ss/c/a/relay", payload: "on" } }));
    reader.client.publish("roll-call/who-there", "");
    await reader.messages.find();
    reader.client.publish("ss/c/a/relay", "on");
    await closed(reader.client);
    await hub.send("end", "");
    await writer.messages.find(on("end"));
    assert.deepEqual(
      writer.messages.items.map(({ topic }) => topic),
      ["roll-call/who-there", "end"],
    );
  });

  it("drops only the clients whose login has changed", async () => {
    const hub = await startLink({ brokerUsers: [WRITER, READER] });
    const [writer, reader] = [await connectClient(hub.url, as(WRITER)), await connectClient(hub.url, as(READER))];
    await Promise.all([
      closed(writer.client),
      hub.configure({ brokerUsers: [{ ...WRITER, password: "new" }, READER] }),
    ]);
    await hub.send("a", "1");
    await reader.messages.find(on("a"));
  });

  it("stays closed to the LAN without a login or an explicit word", () => {
    const open = (settings) => isOpenToLan({ brokerLan: true, brokerAnonymous: false, brokerUsers: [], ...settings });
    assert.ok(
      ![{}, { brokerUsers: [{ user: "a", password: "" }] }, { brokerLan: false, brokerAnonymous: true }].some(open),
    );
    assert.ok([{ brokerUsers: [WRITER] }, { brokerAnonymous: true }].every(open));
  });

  it("lets in a web page only where it is listed or logs in", async () => {
    const brokerWsPort = await freePort();
    const hub = await startLink({ brokerWsPort, brokerOrigins: "https://Mine.example/" });
    const from = (origin, login) =>
      connectClient(`ws://127.0.0.1:${brokerWsPort}`, { wsOptions: { origin }, ...login });
    await from(undefined);
    await from("https://mine.example");
    const refused = hub.logs.next((line) => /page "https:\/\/other.example".*brokerOrigins/.test(line));
    const attempt = require("mqtt").connectAsync(
      `ws://127.0.0.1:${brokerWsPort}`,
      { wsOptions: { origin: "https://other.example" }, reconnectPeriod: 0 },
      false,
    );
    await Promise.all([refused, assert.rejects(attempt)]);
    await hub.configure({ brokerUsers: [WRITER], brokerAnonymous: true });
    await assert.rejects(from("https://other.example"), /Not authorized/);
    await from("https://other.example", as(WRITER));
  });

  it("takes local files, other ports and rebound names for foreign pages", () => {
    const foreign = ([origin, host = "127.0.0.1:9001"]) => isForeignPage({ origin, host }, { brokerOrigins: "null" });
    assert.ok(
      [["null"], ["file://"], ["http://127.0.0.1:8080"], ["http://a.example:9001", "a.example:9001"]].every(foreign),
    );
    assert.ok(![[undefined], ["http://127.0.0.1:9001"]].some(foreign));
  });
});
