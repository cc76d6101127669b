/** The Beijing example from JavaScript. After `npm run build`: npx tsx examples/beijing.ts data/air */

import { readFileSync } from "node:fs";
import { analyze, type Dataset, type Report } from "fedquant";

const station = (name: string): Dataset => ({ name, data: readFileSync(`${process.argv[2]}/${name}.csv`) });

const report: Report = await analyze({
  central: station("wanliu"),
  sites: ["changping", "dongsi", "gucheng"].map(station),
  response: "PM2.5",
  exclude: ["No", "day", "station", "PM10"],
  categorical: ["year", "month", "hour"],
});
console.log(JSON.stringify(report, null, 2));
