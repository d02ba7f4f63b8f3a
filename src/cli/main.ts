#!/usr/bin/env node
import { dispatch } from "./dispatch.ts";
import { runProgram } from "./program.ts";

await runProgram(() => dispatch(process.argv.slice(2)));
