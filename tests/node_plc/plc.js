// Both cranes on one node-opcua server, with a vendor's tags: see site.toml.
//
//     node plc.js PORT SPEED FOLDER [OPTIONS]
//
// FOLDER takes the server's certificates. It prints "ready", and its own record as JSON once its
// standard input closes. OPTIONS, as JSON, go to the server.

const path = require("node:path");
const ua = require("node-opcua");
const { Crane, MODE } = require("./crane");

const [port, speed] = process.argv.slice(2, 4).map(Number);
const folder = process.argv[4];
const RAIL = 331500;
const record = { min_gap_m: RAIL / 1000, writes: 0, sea: [], land: [] };
const sea = new Crane(0, record.sea);
const land = new Crane(RAIL, record.land);

// The land crane measures from its own end of the rail.
function tags(crane) {
  const along = (mm) => (crane === land ? RAIL - mm : mm);
  const { gantry, order } = crane;
  const command = (type, name, turn = (value) => value) => [
    type,
    () => turn(order[name]),
    (value) => (order[name] = turn(value)),
  ];
  return {
    '"Status"."LifeCount"': ["Int16", () => crane.life],
    '"Status"."GantryPos"': ["Int32", () => Math.round(along(gantry.position))],
    '"Status"."GantrySpeed"': ["Int16", () => Math.round(along(gantry.speed) - along(0))],
    '"Status"."TrolleyPos"': ["Float", () => crane.trolley.position],
    '"Status"."GantryTarget"': ["Int32", () => Math.round(along(gantry.target ?? gantry.position))],
    '"Status"."Locked"': ["Boolean", () => crane.locked],
    '"Status"."OpMode"': ["Byte", () => MODE.auto],
    '"Status"."Step"': ["Int16", () => crane.phase],
    '"Status"."Error"': ["UInt16", () => 0],
    '"Status"."OrderTaken"': ["Int16", () => crane.taken],
    '"Status"."OrderDone"': ["Int16", () => crane.finished],
    '"Status"."OrderResult"': ["Byte", () => crane.result],
    '"Order"."Type"': command("Byte", "action"),
    '"Order"."GantryPos"': command("Int32", "gantry", along),
    '"Order"."TrolleyPos"': command("UInt16", "trolley"),
    '"Order"."Tier"': command("SByte", "tier"),
    '"Order"."Number"': command("Int16", "number"),
    '"Order"."LifeCount"': command("Int16", "life"),
  };
}

// The sea crane has string ids, the land crane numbers from 1001.
function publish(space, crane, uri) {
  const namespace = space.registerNamespace(uri);
  const parent = namespace.addObject({ organizedBy: space.rootFolder.objects, browseName: uri });
  Object.entries(tags(crane)).forEach(([name, [dataType, get, set]], index) => {
    const value = { get: () => new ua.Variant({ dataType, value: get() }) };
    if (set) {
      value.set = (variant) => {
        set(variant.value);
        record.writes += 1;
        return ua.StatusCodes.Good;
      };
    }
    const access = set ? "CurrentRead | CurrentWrite" : "CurrentRead";
    namespace.addVariable({
      componentOf: parent,
      nodeId: crane === land ? `i=${1001 + index}` : `s=${name}`,
      browseName: name,
      dataType,
      accessLevel: access,
      userAccessLevel: access,
      minimumSamplingInterval: 10,
      value,
    });
  });
}

function run() {
  let before = performance.now();
  setInterval(() => {
    const now = performance.now();
    for (const crane of [sea, land]) crane.cycle(now);
    for (; before < now; before += 20 / speed) {
      for (const crane of [sea, land]) crane.step(0.02);
      const gap = (land.gantry.position - sea.gantry.position) / 1000;
      record.min_gap_m = Math.min(record.min_gap_m, gap);
    }
  }, 10);
}

async function main() {
  const store = (name) =>
    new ua.OPCUACertificateManager({
      rootFolder: path.join(folder, name),
      automaticallyAcceptUnknownCertificate: true,
    });
  const server = new ua.OPCUAServer({
    port,
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: store("server"),
    userCertificateManager: store("users"),
    securityPolicies: [ua.SecurityPolicy.None, ua.SecurityPolicy.Basic256Sha256],
    userManager: { isValidUser: (name, password) => name === "twin" && password === "tide table" },
    ...JSON.parse(process.argv[5] ?? "{}"),
  });
  await server.initialize();
  publish(server.engine.addressSpace, sea, "urn:vendor:sea");
  publish(server.engine.addressSpace, land, "urn:vendor:land");
  await server.start();
  run();
  console.log("ready");
  process.stdin.resume().on("end", () => {
    process.stdout.write(`${JSON.stringify(record)}\n`, () => process.exit(0));
  });
}

main();
