// Runs `@changesets/cli` many times in one process, since loading it costs far more than running it.
// Reads a JSON line `[folder, ...arguments]`, and answers with `[exit code, output]`.
import { once } from "node:events";
import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const require = createRequire(realpathSync(process.argv[2]));
const entry = require.resolve("@changesets/cli");
const answer = process.stdout.write.bind(process.stdout);
const EXITED = Symbol("exited");
let output = "";
let runs = 0;

function fail(error) {
  if (error === EXITED) return;
  process.exitCode = 1;
  output += error?.stack ?? error;
}

process.stdout.write = process.stderr.write = (text) => Boolean((output += text));
process.exit = (code) => {
  process.exitCode = code;
  throw EXITED;
};
process.on("uncaughtException", fail).on("unhandledRejection", fail);

// The entry point runs the command when it is loaded. What it imports stays cached.
async function load() {
  delete require.cache[entry];
  await (entry.endsWith(".mjs") ? import(`${pathToFileURL(entry)}?${runs++}`) : require(entry));
}

createInterface({ input: process.stdin }).on("line", async (line) => {
  const [folder, ...words] = JSON.parse(line);
  process.chdir(folder);
  process.argv.splice(2, Infinity, ...words);
  [process.exitCode, output] = [0, ""];
  // The command is over when nothing is left to wait for.
  process.stdin.unref();
  load().catch(fail);
  await once(process, "beforeExit");
  process.stdin.ref();
  answer(JSON.stringify([process.exitCode ?? 0, output]) + "\n");
});
