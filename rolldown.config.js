// Joins the command's modules into a few files, since finding and reading hundreds of them is most of
// a small job's start. The library keeps its modules apart.
import { readFileSync } from 'node:fs';

const AT_EVERY_START = [
  '@discoveryjs/json-ext',
  '@grpc/grpc-js',
  'cli-progress',
  'commander',
  'ml-matrix',
  'protobufjs',
  'yaml',
];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const apart = Object.keys(dependencies).filter((name) => !AT_EVERY_START.includes(name));

export default {
  input: './build/dist/bin/main.js',
  platform: 'node',
  external: (name) => apart.some((own) => `${name}/`.startsWith(`${own}/`)),
  output: { dir: 'build/dist/bin', chunkFileNames: 'chunks/[name].js', comments: false },
};
