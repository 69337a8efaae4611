const mqtt = require("mqtt");
const { defer } = require("./cleanup");
const { listening } = require("./processes");
const { Inbox } = require("./wait");

/** A user's own client. `messages` holds `{ topic, payload, retain }` for all that `filter` matches. */
async function connectClient(url, { filter = "#", ...options } = {}) {
  await listening(Number(new URL(url).port));
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 0, ...options });
  defer(() => client.endAsync(true));
  const messages = new Inbox();
  client.on("error", () => {});
  client.on("message", (topic, payload, { retain }) => messages.push({ topic, payload: payload.toString(), retain }));
  if (filter) await client.subscribeAsync(filter, { qos: 1 });
  return { client, messages };
}

module.exports = { connectClient };
