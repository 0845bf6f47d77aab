// node trealla.mjs GOAL FILE...: runs GOAL in Trealla Prolog.
// TREALLA names a folder in which `npm install trealla` has run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const entry = join(process.env.TREALLA, "node_modules/trealla/trealla.js");
const { load, Prolog } = await import(pathToFileURL(entry));
const [goal, ...files] = process.argv.slice(2);

await load();
const prolog = new Prolog();
const consults = files.map((file, index) => {
  prolog.fs.open(`/${index}.pl`, { write: true, create: true }).write(readFileSync(file));
  return `consult('/${index}.pl'), `;
});
const result = await prolog.queryOnce(`${consults.join("")}${goal}.`);
process.stdout.write(result.stdout ?? "");
process.stderr.write(result.stderr ?? "");
if (result.status !== "success") {
  console.error(result.status, result.error?.toProlog?.() ?? "");
  process.exitCode = 1;
}
