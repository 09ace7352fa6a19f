# shellcheck shell=bash
# Sourced by scripts/test and scripts/bench: the toolchains of the sample projects, and what their registry serves.

need go:golang-go rustup:rustup javac:default-jdk-headless mvn:maven /usr/bin/python3:python3 /usr/share/doc/python3-venv:python3-venv gcc:gcc
rustc --version >/dev/null 2>&1 || rustup default stable

# python_tool NAME  Makes the venv .cache/NAME from test/NAME/requirements.txt.
python_tool() {
  cmp -s "test/$1/requirements.txt" ".cache/$1/installed" && return
  echo "Installing $1" >&2
  python3 -m venv --clear ".cache/$1"
  ".cache/$1/bin/pip" install --quiet --requirement "test/$1/requirements.txt"
  cp "test/$1/requirements.txt" ".cache/$1/installed"
}
python_tool uv
# The tests lay these out as `pip install --user` would, for the system's Python.
PATH=/usr/bin:$PATH python_tool python-tools

if ! cat test/projects/* | cmp -s - .cache/registry/installed; then
  echo "Fetching the sample projects' dependencies" >&2
  rm -rf .cache/registry
  mkdir -p .cache/registry/sample/test
  .cache/uv/bin/pip download --quiet --only-binary :all: --dest .cache/registry/wheels --requirement test/projects/requirements.txt
  cp test/projects/pom.xml .cache/registry/sample
  cp test/projects/SumTest.java .cache/registry/sample/test
  mvn --quiet --batch-mode --file .cache/registry/sample "-Dmaven.repo.local=$PWD/.cache/registry/maven" test >&2
  cat test/projects/* >.cache/registry/installed
fi

# Go's standard library, compiled once. Each sample project's home gets a copy.
if [ ! -e .cache/go-build/ready ]; then
  GOCACHE=$PWD/.cache/go-build GOFLAGS='' go build testing testing/internal/testdeps
  GOCACHE=$PWD/.cache/go-build GOFLAGS='' go vet testing
  touch .cache/go-build/ready
fi
