const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const fc = require("fast-check");
const { readPayload } = require("../../dist/nodes/hub-mqtt-in/payload");
const { Failure } = require("../../dist/src/model/failure");
const { nodes } = require("../../package.json")["node-red"];

describe("a payload for hub-mqtt-in", () => {
  it("is read or refused by its topic, whatever its bytes, and never refused as auto or buffer", () => {
    const bytes = fc.oneof(fc.uint8Array(), fc.json(), fc.string({ unit: "binary" }));
    const holds = (given, format) => {
      const payload = Buffer.from(given);
      try {
        const value = readPayload({ topic: "shed/door", payload }, format);
        return Buffer.isBuffer(value) ? value.equals(payload) && value !== payload : value !== undefined;
      } catch (error) {
        return error instanceof Failure && error.message.includes("shed/door") && ["text", "json"].includes(format);
      }
    };
    const format = fc.constantFrom("auto", "buffer", "text", "json");
    fc.assert(fc.property(bytes, format, holds), { seed: 11, numRuns: 500 });
  });
});

describe("the flow library", () => {
  it("can see each node, since it is registered by a literal name with an inline object", () => {
    for (const [type, file] of Object.entries(nodes)) {
      const html = readFileSync(join(__dirname, "../..", file.replace(/\.js$/, ".html")), "utf8");
      assert.match(html, new RegExp(`RED\\.nodes\\.registerType\\("${type}",\\s*\\{`), type);
    }
  });
});
