#!/bin/sh
# Stands in for the program whose name it has: logs the call, chatters on standard output and
# leaves the files that the set-up looks for. After that, it waits while the sandbox has a file
# hold-NAME, and fails if there is a file fail-NAME.
set -e
name=${0##*/}
case $name in
  micromamba | mamba | conda)
    mkdir -p "$4/conda-meta" "$4/bin"
    for tool in cmake ninja; do cp "$0" "$4/bin/$tool"; done
    ;;
  npm)
    for package in .bin typescript protobufjs-cli node-addon-api node-api-headers; do
      mkdir -p "node_modules/$package"
    done
    for tool in pbjs pbts tsc rolldown; do cp "$0" "node_modules/.bin/$tool"; done
    cp package-lock.json node_modules/.package-lock.json
    ;;
  pbjs) : >proto/generated/blochwork.js ;;
  pbts) : >proto/generated/blochwork.d.ts ;;
  tsc)
    mkdir -p "$2/bin"
    echo 'export async function main(args) {
      console.log(JSON.stringify({ args, cwd: process.cwd() }));
      return args[0] === "bad" ? 2 : 0;
    }' >"$2/bin/main.js"
    ;;
  cmake)
    mkdir -p build/native
    : >build/native/build.ninja
    ;;
  ninja)
    echo "$CXXFLAGS$CPATH$LD_LIBRARY_PATH" >build/native/blochwork.node
    : >build/native/blochwork-mpi.node
    ;;
esac
echo "$name is at work"
echo "$name $*" >>"$SANDBOX/calls"
while [ -e "$SANDBOX/hold-$name" ]; do sleep 0.05; done
[ ! -e "$SANDBOX/fail-$name" ]
