const { openPage } = require("./browser");

/** Node-RED's editor in Chromium, with the steps that a user takes in it. */
async function openEditor(url, options) {
  const { page, errors } = await openPage(url, options);
  await page.locator('.red-ui-palette-node[data-palette-type="relay-out"]').waitFor({ state: "attached" });
  await page.locator("#red-ui-loading-progress").waitFor({ state: "hidden" });
  const tray = page.locator(".red-ui-tray").last();
  const settled = () =>
    page.waitForFunction(() => document.getAnimations().every((each) => each.playState !== "running"));

  async function drag(from, x, y) {
    await from.hover();
    await page.mouse.down();
    await page.mouse.move(x - 60, y, { steps: 6 });
    await page.mouse.move(x, y, { steps: 3 });
    await page.mouse.up();
  }

  return {
    page,
    errors,
    tray,
    drag,
    settled,
    async dropFromPalette(type, x = 480, y = 220) {
      await drag(page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`), x, y);
      return page.locator(".red-ui-flow-node-group").last();
    },
    async edit(id) {
      await page.evaluate((wanted) => {
        const node = RED.nodes.node(wanted);
        if (node._def.category === "config") RED.editor.editConfig("", node.type, wanted);
        else RED.editor.edit(node);
      }, id);
      await page.locator(".rollcall-form .rollcall-problem").first().waitFor({ state: "attached" });
      await settled();
    },
    async close(button = "ok") {
      await page.locator(`#node-dialog-${button}, #node-config-dialog-${button}`).last().click();
      await page.locator(".red-ui-tray").waitFor({ state: "detached" });
    },
    async deploy() {
      const answered = page.waitForResponse((response) => /\/flows$/.test(response.url()));
      await page.locator("#red-ui-header-button-deploy").click();
      await answered;
    },
    status: (text) => page.locator(".red-ui-flow-node-status-label", { hasText: text }).first().waitFor(),
    flow: () => page.evaluate(() => RED.nodes.createCompleteNodeSet()),
  };
}

module.exports = { openEditor };
