import type { Readable } from "node:stream";

/**
 * A stream's bytes, or `undefined` as soon as they pass `limit`. The rest is then read and thrown away until the
 * caller ends the stream, so that an HTTP client gets to see its refusal.
 */
export function readAtMost(stream: Readable, limit: number): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    stream.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit) resolve(undefined);
      else chunks.push(chunk);
    });
    stream.on("end", () => resolve(Buffer.concat(chunks))).on("error", reject);
  });
}
