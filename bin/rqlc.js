#!/usr/bin/env node
// This folder is CommonJS, which saves starting the ES module loader of Node.js: 8 ms of CPU time.
const { loadCli } = require("./load-cli.js");

loadCli(process.argv[2]).cli.start();
