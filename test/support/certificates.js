const { execFileSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { tempDir } = require("./cleanup");

/** A new CA, with a certificate for a server at 127.0.0.1 and one for a client. Needs openssl. */
function makeCertificates() {
  const dir = tempDir();
  const make = (name, ...options) => {
    const [certFile, keyFile] = [join(dir, `${name}.crt`), join(dir, `${name}.key`)];
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`;
    execFileSync("openssl", [...request.split(" "), "-out", certFile, "-keyout", keyFile, ...options], {
      stdio: "pipe",
    });
    return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
  };
  const ca = make("ca");
  const signed = ["-CA", ca.certFile, "-CAkey", ca.keyFile, "-addext", "basicConstraints=CA:FALSE"];
  const server = make("server", ...signed, "-addext", "subjectAltName=IP:127.0.0.1");
  return { ca, server, client: make("client", ...signed) };
}

module.exports = { makeCertificates };
