const { once } = require("node:events");
const net = require("node:net");
const packets = require("mqtt-packet");
const { defer } = require("./cleanup");
const { freePort } = require("./processes");
const { Inbox } = require("./wait");

const POLITE = {
  connect: (_packet, peer) => peer.accept(),
  subscribe: ({ messageId, subscriptions }, peer) =>
    peer.send({ cmd: "suback", messageId, granted: subscriptions.map(({ qos }) => qos) }),
  publish: ({ qos, messageId }, peer) => qos > 0 && peer.send({ cmd: qos === 1 ? "puback" : "pubrec", messageId }),
  pubrel: ({ messageId }, peer) => peer.send({ cmd: "pubcomp", messageId }),
  pingreq: (_packet, peer) => peer.send({ cmd: "pingresp" }),
};

/**
 * A broker that does as a test says. `script` replaces the answer to a kind of packet, and may be changed later.
 * `received` holds each packet, with the `peer` that sent it.
 */
async function startScriptedBroker(script = {}, port = undefined) {
  port ??= await freePort();
  const received = new Inbox();
  const server = net.createServer({ noDelay: true }, (socket) => {
    const peer = {
      socket,
      send: (packet) => socket.write(packets.generate(packet, { protocolVersion: peer.version })),
      accept: (properties) => peer.send({ cmd: "connack", returnCode: 0, reasonCode: 0, properties }),
      refuse: (code) => peer.send({ cmd: "connack", returnCode: code, reasonCode: code }),
    };
    const parser = packets.parser().on("packet", (packet) => {
      peer.version ??= packet.protocolVersion;
      received.push({ ...packet, peer });
      (script[packet.cmd] ?? POLITE[packet.cmd])?.(packet, peer);
    });
    socket.on("data", (chunk) => parser.parse(chunk)).on("error", () => {});
    defer(() => socket.destroy());
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  defer(() => void server.close());
  const all = (cmd) => received.items.filter((packet) => packet.cmd === cmd);
  return { url: `mqtt://127.0.0.1:${port}`, port, received, all, script, server };
}

module.exports = { startScriptedBroker };
