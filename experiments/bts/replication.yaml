# Tables 4 to 8 against the published cells.
nodes:
  business-cells: {stage: filter, in: tripower-cells, with: {where: ["scheme == 'business'", subsampled]}}
  replication-4:
    stage: compare
    in: business-cells
    with:
      published: published.csv
      table: "4"
      rules:
        - {match: {model: MD4}, not_comparable: "The paper does not print MD4's intraday shape; ours has MD3's."}
  replication-5:
    stage: compare
    in: gains
    with:
      published: published.csv
      table: "5"
      columns: {stat: contrast}
      rules:
        - &md4 {note: "The mean includes MD4, whose intraday shape the paper does not print."}
  replication-6: {stage: compare, in: icv-cells, with: {published: published.csv, table: "6"}}
  replication-7: {stage: compare, in: icv-cells, with: {published: published.csv, table: "7"}}
  replication-8: {stage: compare, in: icv-averages, with: {published: published.csv, table: "8", rules: [*md4]}}
