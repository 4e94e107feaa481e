# shellcheck shell=bash
# What the scripts of this folder share. They run in Bash 3.2, which macOS has, and in Git Bash on Windows.

case $(uname -s) in
  MINGW* | MSYS*) system=windows ;;
  Darwin) system=macos ;;
  *) system=linux ;;
esac

if [ $system = windows ]; then
  python=python
  programs=Scripts
  # The tests read the manual and the samples, which are UTF-8.
  export PYTHONUTF8=1
else
  python=python3
  programs=bin
fi

# Prints the absolute path of a folder, spelt so that Cargo and Python understand it too.
absolute() {
  if [ $system = windows ]; then cygpath --mixed --absolute "$1"; else (cd "$1" && pwd); fi
}

# Makes a Python environment in the folder $1, and puts its programs first on PATH.
enter_new_environment() {
  $python -m venv "$1"
  PATH=$(cd "$1/$programs" && pwd):$PATH
}

step() {
  printf '\n== %s (%d s)\n' "$1" "$SECONDS"
}

# Fails unless the command "$@" gives the right answer to a small search.
expect_search() {
  local found
  found=$("$@" search '((((....))))' '(((......)))' --columns distance --no-header)
  if [ "$found" != 3 ]; then
    echo "$* printed '$found', not 3" >&2
    exit 1
  fi
}

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
scratch=$(absolute "$(mktemp -d)")
trap 'rm -rf "$scratch"' EXIT
