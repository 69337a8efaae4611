const assert = require("node:assert/strict");
const { IotKitFirmware, testHost } = require("../../dist/src/simulator/iot-kit");
const { usbPorts } = require("../support/boards");
const { screenshot } = require("../support/browser");
const { openEditor } = require("../support/editor");
const { isolated } = require("../support/hub");
const { startNodeRed } = require("../support/node-red");

const MARKUP = "<img src=x onerror=window.hit=1>";

describe("the device-call dialog", () => {
  it("builds its form from the chosen component's description, which stays text", async () => {
    const usb = usbPorts();
    usb.plug("tty0", testHost());
    const functions = { marked: `-> - ${MARKUP}` };
    usb.plug("tty1", new IotKitFirmware({ name: "own", attributes: {}, functions, call: () => ({ status: 404 }) }));
    const flow = [
      { id: "tab", type: "tab", label: "Flow 1" },
      { id: "hub", type: "rollcall-hub", ...(await isolated()), ports: usb.ports },
      { id: "call", type: "device-call", z: "tab", hub: "hub", x: 200, y: 100, wires: [[]] },
    ];
    const red = await startNodeRed({ flow });
    const { page, errors, edit, close } = await openEditor(red.url);
    const pick = (id) => page.selectOption("#node-input-component-list", id);
    const about = page.locator("#rollcall-about");
    const [actionRow, valueRow] = ["action", "value"].map((key) => page.locator(`[data-row="${key}"]`));
    await edit("call");

    await pick("marked");
    assert.equal(await about.innerText(), `marked()\n${MARKUP}`);
    assert.deepEqual([await actionRow.isVisible(), await valueRow.isVisible()], [false, false]);

    await pick("one_arg_int_result_int");
    assert.match(await about.innerText(), /\(myarg: int\) → int\ntest, one arg, one result/);
    await page.getByLabel("myarg (integer)").fill("1.5");
    assert.match(await valueRow.innerText(), /myarg takes a whole number, not "1.5"/);
    await screenshot(page, "device-call-function");

    await pick("some_flag");
    assert.deepEqual(await actionRow.locator("option:enabled").evaluateAll((all) => all.map(({ value }) => value)), [
      "auto",
      "get",
      "set",
    ]);
    await page.selectOption("#node-input-action", "get");
    assert.equal(await valueRow.isVisible(), false);
    await page.selectOption("#node-input-action", "set");
    await page.getByLabel("Value (boolean)").selectOption("false");
    await screenshot(page, "device-call-attribute");
    await close();
    await page.locator("#call").getByText("set some_flag false").waitFor();

    await edit("call");
    assert.equal(await page.getByLabel("Value (boolean)").inputValue(), "false");
    assert.deepEqual([errors, await page.evaluate(() => window.hit)], [[], undefined]);
  });
});
