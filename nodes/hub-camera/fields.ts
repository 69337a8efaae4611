export { cameraFields as fields } from "../../src/camera/settings";
