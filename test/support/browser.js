const { existsSync, mkdirSync } = require("node:fs");
const { delimiter, join } = require("node:path");
const { chromium } = require("playwright-core");
const { defer } = require("./cleanup");

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  const found = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!found) throw new Error("Chromium is not on the PATH. Install it, or set CHROMIUM.");
  return found;
}

/** A page in headless Chromium that can reach loopback only. `errors` collects its uncaught exceptions. */
async function openPage(url, options = {}) {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
  ];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  defer(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...options });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  await page.goto(url);
  return { page, errors };
}

/** Saved in test/output/, for a person to look at. */
function screenshot(target, name) {
  const dir = join(__dirname, "../output");
  mkdirSync(dir, { recursive: true });
  return target.screenshot({ path: join(dir, `${name}.png`) });
}

module.exports = { openPage, screenshot };
