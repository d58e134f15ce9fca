// Starts `MC mcp` from the official client, makes the calls given as JSON, and prints what came back.
import { createRequire } from "node:module";

const [modules, mc, calls] = process.argv.slice(2);
const require = createRequire(`${modules}/`);
const { Client } = require("@modelcontextprotocol/sdk/client/index.js");
const { StdioClientTransport } = require("@modelcontextprotocol/sdk/client/stdio.js");

const client = new Client({ name: "test", version: "1.0.0" });
// A line on stdout that is not protocol ends up here.
client.onerror = (error) => {
  console.error(error);
  process.exitCode = 1;
};
await client.connect(new StdioClientTransport({ command: mc, args: ["mcp"], env: process.env }));
const { tools } = await client.listTools();
const results = [];
for (const [name, given] of JSON.parse(calls)) {
  const call = client.callTool({ name: `monochange_${name}`, arguments: given });
  results.push(await call.catch((error) => ({ isError: true, content: [{ text: error.message }] })));
}
await client.close();
console.log(JSON.stringify({ server: client.getServerVersion(), tools, results }));
