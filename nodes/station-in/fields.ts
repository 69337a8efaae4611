export { readingFields as fields } from "../shared/reading-fields";
