// Prints an Arrow file's columns as JSON lists of text.
const arrow = require("apache-arrow");
const table = arrow.tableFromIPC(require("fs").readFileSync(process.argv[2]));
const columns = {};
for (const field of table.schema.fields) {
  const column = table.getChild(field.name);
  // The library rounds time stamps to milliseconds, so take them from its buffers.
  const raw = arrow.DataType.isTimestamp(field.type) && column.data.flatMap((d) => Array.from(d.values.subarray(0, d.length)));
  columns[`${field.name}: ${field.type}`] = Array.from({ length: column.length }, (_, i) =>
    String(!column.isValid(i) ? null : raw ? raw[i] : column.get(i)));
}
console.log(JSON.stringify(columns));
