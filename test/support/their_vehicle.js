// node their_vehicle.js URL SPEED runs vda-5050-lib's virtual vehicle until its input is closed.
const lib = require("vda-5050-lib");

const [brokerUrl, speed] = process.argv.slice(2);
const identity = { manufacturer: "acme", serialNumber: "0007" };
const client = { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl } };
const controller = {
  agvAdapterType: lib.VirtualAgvAdapter,
  publishStateInterval: 250,
  publishVisualizationInterval: 0,
};
const body = {
  initialPosition: { mapId: "G", x: 0, y: 0, theta: 0, lastNodeId: "pharmacy" },
  vehicleSpeed: 1,
  timeLapse: Number(speed),
  tickRate: 40,
};
new lib.AgvController(identity, client, controller, body).start();
process.stdin.on("end", () => process.exit()).resume();
