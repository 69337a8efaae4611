/** More than the headers of any part that the hub sends. */
const HEADER_BYTES = 256;
const HEADER = /Content-Length: (\d+)\r\n\r\n/;
const latin1 = new TextDecoder("latin1");

/** The JPEGs in the hub's multipart stream. Where several have arrived at once, only the newest. */
export async function* framesOf(stream: ReadableStream<Uint8Array>): AsyncIterable<Blob> {
  const reader = stream.getReader();
  let held = new Uint8Array(0);
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const joined = new Uint8Array(held.length + next.value.length);
    joined.set(held);
    joined.set(next.value, held.length);
    held = joined;
    let newest: BlobPart | undefined;
    for (;;) {
      const header = HEADER.exec(latin1.decode(held.subarray(0, HEADER_BYTES)));
      if (!header) break;
      const start = header.index + header[0].length;
      const end = start + Number(header[1]);
      if (held.length < end) break;
      newest = held.subarray(start, end);
      held = held.subarray(end);
    }
    if (newest) yield new Blob([newest], { type: "image/jpeg" });
  }
}
