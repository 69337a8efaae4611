export { hubFields as fields, hubSections as sections } from "../../src/hub/settings";
