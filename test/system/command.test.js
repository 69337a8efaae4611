const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { makeCertificates } = require("../support/certificates");
const { tempDir } = require("../support/cleanup");
const { command, startCommand } = require("../support/command");
const { addStation, makeContext, startHub } = require("../support/hub");
const { startShare } = require("../support/lan");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { itInNamespace, plugIn } = require("../support/namespace");
const { until } = require("../support/wait");

describe("the rollcall command with Mosquitto", () => {
  it("logs in over mutual TLS, and names a wrong password or an unknown certificate", async () => {
    const { ca, server, client } = makeCertificates();
    const [users, secret] = ["users", "secret"].map((name) => join(tempDir(), name));
    execFileSync("mosquitto_passwd", ["-b", "-c", users, "me", "s3 cret"]);
    const tls = `cafile ${ca.certFile}\ncertfile ${server.certFile}\nkeyfile ${server.keyFile}`;
    const config = `${tls}\nrequire_certificate true\npassword_file ${users}`;
    const { port } = await startMosquitto({ config });
    const env = { ROLLCALL_BROKER: `mqtts://127.0.0.1:${port}`, ROLLCALL_USER: "me", ROLLCALL_PASSWORD: "wrong" };
    const pub = (...args) =>
      command(["pub", "a", "b", "--cert", client.certFile, "--key", client.keyFile, ...args], env);
    assert.match((await pub()).stderr, /certificate/);
    const refused = await pub("--ca", ca.certFile);
    assert.equal(refused.code, 1);
    assert.match(refused.stderr, /login/);
    writeFileSync(secret, "\ufeffs3 cret\r\n");
    assert.equal((await pub("--ca", ca.certFile, "--password-file", secret)).code, 0);
    env.ROLLCALL_PASSWORD = "s3 cret";
    assert.equal((await pub("--insecure", "--mqtt-version", "3.1.1")).code, 0);
  });

  it("fails a message that the broker's rules refuse", async () => {
    const rules = join(tempDir(), "rules");
    writeFileSync(rules, "topic read #\n");
    const { url } = await startMosquitto({ config: `allow_anonymous true\nacl_file ${rules}` });
    const { code, stderr } = await command(["pub", "a", "b", "-b", url]);
    assert.equal(code, 1, stderr);
  });

  it("goes on after the broker restarts, and says so", async () => {
    const broker = await startMosquitto();
    const env = { ROLLCALL_BROKER: broker.url };
    const [fleet, watch] = [startCommand(["simulate", "-s", "1", "-i", "0.1"], env), startCommand(["watch"], env)];
    const isReading = (line) => /sim-1\/temperature +[\d.]+ °C +\(simulated\)/.test(line);
    await watch.output.find(isReading);
    await broker.stop("SIGKILL");
    await fleet.output.find((line) => /Trying again/.test(line));
    await startMosquitto({ port: broker.port });
    await watch.output.find((line) => /Connected to/.test(line));
    await watch.output.next(isReading);
    assert.equal(await fleet.stop("SIGINT"), 1);
    assert.match(fleet.output.items.at(-1), / [1-9]\d* lost/);
  });

  it("simulates 10,000 stations, and a hub takes in every reading", async () => {
    const { url } = await startMosquitto({ config: "allow_anonymous true\nmax_queued_messages 0" });
    const { messages } = await connectClient(url, { filter: "ss/m/test-hub/status" });
    const { hub } = await startHub({ brokerUrl: url });
    await messages.find();
    let readings = 0;
    hub.registry.on("reading", () => readings++);
    const { json } = await command(["simulate", "-s", "10000", "-n", "2", "--json", "-b", url]);
    assert.deepEqual(json, { ok: true, stations: 10_000, readings: 60_000, lost: 0, commands: 0 });
    await until(() => readings === 60_000, "every reading", 60_000);
    assert.equal(hub.registry.list().length, 10_000);
  });

  itInNamespace("looks on the LAN when it is given no broker and finds none", async () => {
    plugIn();
    const context = makeContext();
    addStation(context, { id: "shed", components: [{ id: "relay", kind: "actuator", type: "relay" }] });
    await startShare(context, { address: "0.0.0.0" });
    assert.equal((await command(["call", "shed", "relay", "on", "--wait", "15"])).stdout, "on\n");
  });
});
