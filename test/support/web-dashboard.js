const { openPage } = require("./browser");
const { startHub } = require("./hub");
const { freePort } = require("./processes");

/** A page that also counts a breach of its content security policy as an error. */
async function openDashboard(url, options) {
  const { page, errors } = await openPage("about:blank", options);
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
  await page.goto(url);
  const card = (text) => page.locator(".card", { hasText: text });
  const press = (name, within = page) => within.getByRole("button", { name, exact: true }).click();
  const shows = (text, within = page) => within.getByText(text).first().waitFor();
  return { page, errors, card, press, shows };
}

/** A whole hub without Node-RED, and its dashboard in Chromium. */
async function startDashboard(settings = {}, options = {}) {
  const webPort = await freePort();
  const started = await startHub({ webPort, ...settings });
  const url = `http://127.0.0.1:${webPort}/`;
  return { ...started, ...(await openDashboard(url, options)), url };
}

module.exports = { openDashboard, startDashboard };
