import type { Dialect } from "./dialect";
import { rhizo, rhizoSum } from "./rhizo/dialect";

/** In the order in which an unknown board is asked. */
export const dialects: readonly Dialect[] = [rhizo, rhizoSum];
