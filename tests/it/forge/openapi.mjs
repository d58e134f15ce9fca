// Prints, as a JSON list, each way in which the calls in a file break GitHub's API description.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

// The packages are installed beside the second argument.
const require = createRequire(process.argv[3]);
const { paths } = require("@octokit/openapi/generated/api.github.com.deref.json");
const Ajv = require("ajv");

function* breaches(described, value, coerceTypes) {
  // Ajv refuses `nullable` without a `type`, and `mc` sends no null.
  const schema = JSON.parse(JSON.stringify(described, (key, v) => (key === "nullable" ? undefined : v)));
  const ajv = new Ajv({ strict: false, validateFormats: false, coerceTypes });
  // The description allows unknown keys, which would let a misspelt one pass.
  const closed = schema.properties ? { ...schema, additionalProperties: false } : schema;
  if (!ajv.validate(closed, value)) yield ajv.errorsText();
}

function* faults({ method, path, query, body }) {
  const routes = Object.entries(paths).flatMap(([template, operations]) => {
    const match = path.match(`^/api/(?:v3|uploads)${template.replace(/\{[^}]+\}/g, "([^/]+)")}$`);
    const operation = operations[method.toLowerCase()];
    if (!match || !operation) return [];
    const names = [...template.matchAll(/\{([^}]+)\}/g)].map((found) => found[1]);
    return [{ operation, given: names.map((name, index) => [name, match[index + 1]]) }];
  });
  if (routes.length === 0) return yield "no such operation";
  const { operation, given } = routes.sort((a, b) => a.given.length - b.given.length)[0];
  const parameters = {
    properties: Object.fromEntries(operation.parameters.map(({ name, schema }) => [name, schema])),
    required: operation.parameters.filter(({ required }) => required).map(({ name }) => name),
  };
  yield* breaches(parameters, { ...Object.fromEntries(given), ...query }, true);
  const schema = operation.requestBody?.content["application/json"]?.schema;
  if (schema) yield* breaches(schema, body, false);
  else if (body !== null) yield "takes no JSON";
}

const calls = JSON.parse(readFileSync(process.argv[2], "utf8"));
const lines = calls.flatMap((call) => [...faults(call)].map((f) => `${call.method} ${call.path}: ${f}`));
console.log(JSON.stringify(lines));
