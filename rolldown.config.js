// Joins the command's modules into a few files, since finding and reading hundreds of them is most of
// a small job's start. The library keeps its modules apart.
const AT_EVERY_START = [
  '@discoveryjs/json-ext',
  '@grpc/grpc-js',
  'cli-progress',
  'commander',
  'iconv-lite',
  'ml-matrix',
  'protobufjs',
  'yaml',
];

const isPackage = (name) => !/^[./]/.test(name);
const isJoined = (name) => AT_EVERY_START.some((own) => `${name}/`.startsWith(`${own}/`));

export default {
  input: './build/dist/bin/main.js',
  platform: 'node',
  external: (name, importer) =>
    isPackage(name) && !isJoined(name) && !importer.includes('/node_modules/'),
  output: { dir: 'build/dist/bin', chunkFileNames: 'chunks/[name].js' },
};
