#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';

// All that loading makes survives, so V8 would grow its young generation by 10 MB that an idle server never uses.
setFlagsFromString('--semi-space-growth-factor=1');
const { main } = await import('../dist/cli/main.js');
setFlagsFromString('--semi-space-growth-factor=2');

await main(process.argv.slice(2));
