// A workload is an object with these parts. Add its file to the list, and the six guarantees are checked for all of
// its sessions, also those that it starts indirectly.
//
//   name                       Also the name of the agent that its sessions use.
//   sessions                   How many of them are going at any time.
//   agents({ model, note })    Its agents. It runs in each worker: build them with kit.js, which keeps the records.
//   drive(session, random)     Plays one session's user, with the methods in traffic.js.
//   reply(request, random)     `{ delayMs, calls }` for the request `{ agent, id, toGo }`. The calls are left out of
//                              the last reply. Give a sub-agent its input as tree.js does.
//   check(evidence, expect)    Optional: its own checks of a session, as in checks.js.
//   checkAll(sql, expect)      Optional: its checks of what its sessions share.
module.exports = [
  require('./mixed'),
  require('./marathon'),
  require('./tree'),
  require('./signoff'),
  require('./metered'),
];
