// A `hacproof check` target for the npm package ml-hclust, found from the current folder.
const entry = require("node:url").pathToFileURL(require.resolve("ml-hclust", { paths: [process.cwd()] }));
const { version } = JSON.parse(require("node:fs").readFileSync(new URL("../package.json", entry)));

// agnes returns nested clusters. Merges are listed from the lowest, and never before their children.
function cluster(agnes, data) {
  const merges = [], heights = [], numbers = new Map();
  const inner = (node) => (node.isLeaf ? [] : [...node.children.flatMap(inner), node]);
  const number = (node) => (node.isLeaf ? node.index : numbers.get(node));
  const waiting = inner(agnes(data, { method: "ward2" })).sort((a, b) => a.height - b.height);
  while (waiting.length) {
    const ready = waiting.findIndex((node) => node.children.every((child) => number(child) !== undefined));
    const [node] = waiting.splice(ready, 1);
    numbers.set(node, data.length + merges.length);
    merges.push(node.children.map(number));
    heights.push(node.height);
  }
  return { merges, heights };
}

function answer(agnes, request) {
  if (request.op === "hello") return { format_version: 1, version, kinds: ["points"] };
  try {
    return cluster(agnes, request.data);
  } catch (error) {
    return { error: String(error) };
  }
}

import(entry).then(({ agnes }) => {
  require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
    const request = JSON.parse(line);
    console.log(JSON.stringify({ id: request.id, ...answer(agnes, request) }));
  });
});
