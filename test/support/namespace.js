// Tests whose traffic leaves loopback run in a network namespace of their own, which reaches nothing else.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readlinkSync } = require("node:fs");
const { run } = require("./processes");

const ADDRESS = "10.77.0.1";
const namespace = () => readlinkSync("/proc/self/ns/net");

/** Plugs the namespace into a cable whose other end leads nowhere. Multicast comes back to its own sockets. */
function plugIn() {
  const steps = [
    "link add lan0 type veth peer name lan1",
    `address add ${ADDRESS}/24 dev lan0`,
    "link set lan0 up",
    "link set lan1 up",
    "route add default dev lan0",
  ];
  ip(...steps);
}

function ip(...steps) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  execFileSync("ip", ["-batch", "-"], { input: steps.join("\n"), env });
}

/** As `it`, but the test runs in a second mocha, in a new namespace that has only loopback until `plugIn`. */
function itInNamespace(title, test) {
  it(title, async function () {
    const outside = process.env.ROLLCALL_OUTER_NAMESPACE;
    if (outside) {
      assert.notEqual(namespace(), outside);
      ip("link set lo up");
      return test();
    }
    const mocha = [require.resolve("mocha/bin/mocha.js"), "--timeout", "100000", "--fgrep", title, this.test.file];
    const env = { ...process.env, ROLLCALL_OUTER_NAMESPACE: namespace() };
    const { exited, output } = run("unshare", ["--map-root-user", "--net", process.execPath, ...mocha], { env });
    assert.equal(await exited, 0, output.items.join("\n"));
    assert.match(output.items.join("\n"), /\b1 passing/);
  });
}

module.exports = { itInNamespace, plugIn, ip, ADDRESS };
