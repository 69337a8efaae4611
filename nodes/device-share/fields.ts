export { shareFields as fields } from "../../src/lan/settings";
