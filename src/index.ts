export { Hub, type HubOptions } from "./hub/hub";
