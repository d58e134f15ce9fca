// usage: node schema.mjs NODE_MODULES SCHEMA CONFIGS
// Prints, for each config in the JSON list, null or what is wrong with it.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const [modules, ...files] = process.argv.slice(2);
const Ajv = createRequire(`${modules}/`)("ajv");
const [schema, configs] = files.map((file) => JSON.parse(readFileSync(file, "utf8")));

// Strict, so that a misspelt keyword in the schema fails too.
const ajv = new Ajv({ strict: true, allowUnionTypes: true });
const validate = ajv.compile(schema);
console.log(JSON.stringify(configs.map((config) => (validate(config) ? null : ajv.errorsText(validate.errors)))));
