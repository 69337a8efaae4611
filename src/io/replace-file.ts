import { mkdir, open, rename } from "node:fs/promises";
import { dirname } from "node:path";

/** Write, sync, rename: a power cut leaves the old file or the new one. */
export async function replaceFile(path: string, pieces: Iterable<string>, mode?: number): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const file = await open(`${path}.new`, "w", mode);
  try {
    for (const piece of pieces) await file.appendFile(piece);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(`${path}.new`, path);
}
