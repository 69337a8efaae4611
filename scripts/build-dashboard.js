// Writes the web API's description into dist/.
const fs = require("node:fs");
const { join } = require("node:path");
const { description } = require("../dist/src/web/openapi/description.js");

fs.writeFileSync(join(__dirname, "../dist/openapi.json"), `${JSON.stringify(description, null, 2)}\n`);
