const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { rmSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { makeCertificates } = require("../support/certificates");
const { tempDir } = require("../support/cleanup");
const { on, payloads, startLink } = require("../support/link");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { freePort, listening, run } = require("../support/processes");
const { event, until } = require("../support/wait");

const numbers = (count) => Array.from({ length: count }, (_, n) => String(n));

/** Mosquitto with a listener for each transport. */
async function mosquittoWithTls(forTls = "") {
  const certificates = makeCertificates();
  const { ca, server } = certificates;
  const ports = { mqtts: await freePort(), ws: await freePort(), wss: await freePort() };
  const tls = `cafile ${ca.certFile}\ncertfile ${server.certFile}\nkeyfile ${server.keyFile}\n${forTls}`;
  const webSocket = "protocol websockets\nsocket_domain ipv4";
  const config = `allow_anonymous true
    \nlistener ${ports.mqtts} 127.0.0.1\n${tls}
    \nlistener ${ports.ws} 127.0.0.1\n${webSocket}
    \nlistener ${ports.wss} 127.0.0.1\n${webSocket}\n${tls}`;
  const broker = await startMosquitto({ config: config.replace(/^ +$/gm, "") });
  await Promise.all(Object.values(ports).map(listening));
  return { ...broker, ...certificates, at: (scheme) => `${scheme}://127.0.0.1:${ports[scheme] ?? broker.port}` };
}

describe("the hub's link to Mosquitto", () => {
  for (const scheme of ["mqtt", "mqtts", "ws", "wss"]) {
    it(`carries each QoS both ways over ${scheme}, in MQTT 3.1, 3.1.1 and 5`, async () => {
      const broker = await mosquittoWithTls();
      const { client, messages } = await connectClient(broker.url, { filter: "out/#" });
      for (const mqttVersion of ["3.1", "3.1.1", "5"]) {
        const hub = await startLink({ brokerUrl: broker.at(scheme), brokerTls: { ca: broker.ca.cert }, mqttVersion });
        const heard = hub.listen("in", 2);
        assert.ok((await hub.shows("mqtt", "connected")).endsWith(`with MQTT ${mqttVersion}.`));
        for (const qos of [0, 1, 2]) {
          const topic = `out/${mqttVersion}/${qos}`;
          assert.ok((await Promise.all(numbers(50).map((n) => hub.send(topic, n, { qos })))).every(Boolean));
          await until(() => payloads(messages, topic).length === 50);
          assert.deepEqual(payloads(messages, topic), numbers(50));
          client.publish("in", topic, { qos });
          await heard.find(({ payload }) => payload === topic);
        }
        await hub.stop();
      }
    });
  }

  it("does mutual TLS, and names each way in which a certificate can be wrong", async () => {
    const { at, ca, client } = await mosquittoWithTls("require_certificate true");
    const hub = await startLink({ brokerUrl: at("mqtts") });
    assert.match(await hub.shows("mqtt", "bad certificate"), /not trusted\. Add its CA/);
    await hub.configure({ brokerTls: { ca: ca.cert } });
    await hub.shows("mqtt", "certificate refused");
    const good = { ca: ca.cert, cert: client.cert, key: client.key };
    await hub.configure({ brokerTls: { ...good, servername: "other.example" } });
    assert.match(await hub.shows("mqtt", "bad certificate"), /for another name/);
    await hub.configure({ brokerTls: { ...good, key: ca.key } });
    await hub.shows("mqtt", "bad TLS settings");
    await hub.configure({ brokerTls: good });
    await hub.connected();
    await hub.configure({ brokerUrl: at("mqtt").replace("mqtt", "mqtts") });
    await hub.logs.next((line) => /Check (the port, TLS|that this port is for TLS)/.test(line));
  });

  it("verifies the certificate of wss too, unless told not to", async () => {
    const hub = await startLink({ brokerUrl: (await mosquittoWithTls()).at("wss") });
    await hub.shows("mqtt", "bad certificate");
    await hub.configure({ brokerTls: { rejectUnauthorized: false } });
    await hub.connected();
  });

  it("tries a bad certificate again, and connects once the broker has a good one", async () => {
    const [stranger, own, port] = [makeCertificates(), makeCertificates(), await freePort()];
    const start = ({ server }) =>
      startMosquitto({ port, config: `allow_anonymous true\ncertfile ${server.certFile}\nkeyfile ${server.keyFile}` });
    const first = await start(stranger);
    const hub = await startLink({ brokerUrl: `mqtts://127.0.0.1:${port}`, brokerTls: { ca: own.ca.cert } });
    await hub.shows("mqtt", "bad certificate");
    await first.stop();
    await start(own);
    await hub.connected();
  });

  for (const mqttVersion of ["auto", "3.1.1"]) {
    it(`names a refused login, and connects once the broker knows the user (${mqttVersion})`, async () => {
      const file = join(tempDir(), "passwords");
      const setPassword = (password) => execFileSync("mosquitto_passwd", ["-b", "-c", file, "hub", password]);
      setPassword("other");
      const broker = await startMosquitto({ config: `password_file ${file}` });
      const hub = await startLink({
        brokerUrl: broker.url,
        brokerUser: "hub",
        brokerPassword: "pässword",
        mqttVersion,
      });
      await hub.shows("mqtt", "login refused");
      rmSync(file);
      setPassword("pässword");
      broker.child.kill("SIGHUP");
      await hub.connected();
    });

    it(`gives flows each message once, the hub's own too, whatever overlaps (${mqttVersion})`, async () => {
      const hub = await startLink({ brokerUrl: (await startMosquitto()).url, mqttVersion });
      const own = hub.listen("a/#");
      const flows = ["#", "a/+/c", "a/b/+", "a/b/+"].map(hub.follow);
      await Promise.all([hub.connected(), ...flows.map(({ shown }) => shown.find((status) => status === "connected"))]);
      await hub.send("a/b/c", "1", { qos: 1, retain: true });
      await flows[3].messages.find();
      flows.push(hub.follow("a/b/+"));
      assert.equal((await flows[4].messages.find()).retained, true);
      await hub.send("a/b/c", "2");
      for (const { messages } of flows) {
        await messages.find(({ payload }) => payload === "2");
        assert.deepEqual(payloads(messages, "a/b/c"), ["1", "2"]);
      }
      if (mqttVersion === "auto") assert.deepEqual(own.items, []);
    });

    it(`leaves an eviction loop (${mqttVersion})`, async () => {
      const twin = { brokerUrl: (await startMosquitto()).url, dataDir: tempDir(), mqttVersion };
      const twins = [await startLink(twin), await startLink(twin)];
      await until(() => twins.some(({ logs }) => /random ending/.test(logs.items.join())));
      await until(async () => (await Promise.all(twins.map((hub) => hub.send("a", "1")))).every(Boolean));
    });
  }

  it("keeps to a strict broker's limits", async () => {
    const config =
      "allow_anonymous true\nmax_qos 1\nretain_available false\nmax_packet_size 200\nmax_inflight_messages 3";
    const broker = await startMosquitto({ config });
    const hub = await startLink({ brokerUrl: broker.url });
    assert.match(await hub.shows("mqtt", "connected"), /MQTT 5/);
    assert.throws(() => hub.link.publish("a", "x".repeat(200), { qos: 1 }), /broker accepts 200/);
    assert.ok((await Promise.all(numbers(200).map((n) => hub.send("a", n, { qos: 2, retain: true })))).every(Boolean));
    assert.equal(hub.metric("mqtt_connects_total"), 1);
  });

  it("stays connected although a retained message is above its limit", async () => {
    const broker = await startMosquitto();
    const { client } = await connectClient(broker.url, { filter: "" });
    await client.publishAsync("a/large", Buffer.alloc(5 * 2 ** 20), { qos: 2, retain: true });
    const hub = await startLink({ brokerUrl: broker.url });
    const heard = hub.listen("a/#", 2);
    await hub.logs.find((line) => /"a\/large" was passed over/.test(line));
    client.publish("a/small", "1");
    assert.equal((await heard.find()).topic, "a/small");
    assert.equal(hub.metric("mqtt_connects_total"), 1);
  });

  it("gets what a kept session missed, but no command", async () => {
    const broker = await startMosquitto();
    const start = async () => {
      const hub = await startLink({ brokerUrl: broker.url, mqttCleanSession: false, mqttClientId: "kept" });
      const inboxes = { commands: hub.listen("ss/c/#", 0), news: hub.listen("news", 1) };
      await hub.connected();
      return { ...hub, ...inboxes };
    };
    await (await start()).stop();
    const { client } = await connectClient(broker.url, { filter: "" });
    for (const topic of ["ss/c/a/relay", "news"]) await client.publishAsync(topic, "on", { qos: 1 });
    const { commands, news } = await start();
    await news.find();
    assert.deepEqual(commands.items, []);
  });
});

describe("the hub's link to a NATS cluster", () => {
  it("fails over to another node when its own is killed", async () => {
    const nodes = [];
    for (const name of "abc")
      nodes.push({ name, port: await freePort(), route: await freePort(), mqtt: await freePort() });
    const routes = nodes.map(({ route }) => `"nats://127.0.0.1:${route}"`).join(", ");
    for (const node of nodes) {
      const dir = tempDir();
      const config = `server_name: ${node.name}
        listen: 127.0.0.1:${node.port}
        jetstream { store_dir: "${dir}" }
        cluster { name: rollcall, listen: 127.0.0.1:${node.route}, routes: [${routes}] }
        mqtt { listen: 127.0.0.1:${node.mqtt}, stream_replicas: 3 }`;
      writeFileSync(join(dir, "nats.conf"), config);
      const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
      Object.assign(node, run("nats-server", ["-c", join(dir, "nats.conf")], { env }), {
        url: `mqtt://127.0.0.1:${node.mqtt}`,
      });
    }
    await Promise.any(nodes.map(({ output }) => output.find((line) => /metadata leader/.test(line), 60_000)));
    const patiently = (check) => until(check, check.toString(), 90_000);
    const witness = await startLink({ hubId: "witness", brokerUrl: nodes[2].url });
    const heard = witness.listen("ss/d/#", 0);
    await patiently(() => witness.link.connected);

    const hub = await startLink({ brokerUrl: nodes.map(({ url }) => url).join() });
    const commands = hub.listen("ss/c/#", 0);
    await patiently(() => hub.link.connected);
    const using = () => nodes.find(({ url }) => hub.health.conditions.get("mqtt").message.includes(url));
    await patiently(() => hub.send("ss/d/a/before", "1"));
    await heard.find(on("ss/d/a/before"));

    const first = using();
    await Promise.all([event(hub.link, "down"), first.stop("SIGKILL")]);
    await patiently(() => hub.send("ss/d/a/after", "2"));
    assert.notEqual(using(), first);
    await heard.find(on("ss/d/a/after"));
    await witness.send("ss/c/a/relay", "on", { qos: 0 });
    await commands.find();
  });
});
