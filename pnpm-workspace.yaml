packages:
  - packages/*
  - test

# Only the tests' real clients need an install script, to put their binary in place.
onlyBuiltDependencies:
  - '@anthropic-ai/claude-code'
  - bun
ignoredBuiltDependencies:
  - esbuild
  - koffi
