packages:
  - packages/*
  - test

# Only the tests' real clients need an install script, to put their binary in place.
onlyBuiltDependencies:
  - '@anthropic-ai/claude-code'
  - bun
  - opencode-ai
ignoredBuiltDependencies:
  - '@github/keytar'
  - '@google/genai'
  - esbuild
  - koffi
  - node-pty
  - protobufjs
  - yarn
