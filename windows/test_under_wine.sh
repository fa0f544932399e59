#!/bin/bash
# Run the tests on Windows' own Python and wheels, under Wine. Arguments go to pytest.
# It needs Debian or Ubuntu, and micromamba. The first run takes a few minutes and about 2 GB under .venv/windows.
set -euo pipefail
cd "$(dirname "$0")/.."
home="${PRA_WINDOWS_HOME:-$PWD/.venv/windows}"
python="$home/python"

for program in wine x86_64-w64-mingw32-gcc; do
    command -v $program >/dev/null && continue
    [ "$(id -u)" = 0 ] || { echo "Run this first: sudo apt-get install wine wine64 gcc-mingw-w64-x86-64-win32"; exit 2; }
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends wine wine64 gcc-mingw-w64-x86-64-win32
done

if [ ! -f "$python/python.exe" ]; then
    command -v micromamba >/dev/null || { echo "Install micromamba first. It fetches Windows' Python."; exit 2; }
    # Python 3.12 asks Wine 8 for a function that it lacks.
    micromamba create --yes --quiet --prefix "$python" -c conda-forge --platform win-64 python=3.11
fi

if [ pyproject.toml -nt "$home/installed" ]; then
    python3 - > "$home/requirements.txt" <<'LIST'
import tomllib

project = tomllib.load(open("pyproject.toml", "rb"))["project"]
print(*project["dependencies"], *project["optional-dependencies"]["test"], "colorama", "tzdata", sep="\n")
LIST
    python3 -m pip install --quiet --disable-pip-version-check --upgrade --target "$python/Lib/site-packages" \
        --platform win_amd64 --python-version 3.11 --only-binary=:all: --requirement "$home/requirements.txt"
    # Wheels built with Rust need this library, which Wine 8 lacks.
    x86_64-w64-mingw32-gcc -shared -o "$python/bcryptprimitives.dll" -x c - -ladvapi32 <<'SOURCE'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
SOURCE
    touch "$home/installed"
fi

export WINEPREFIX="$home/prefix" WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d;mscoree,mshtml=d"
export WINEPATH="Z:${python//\//\\};Z:${python//\//\\}\\Library\\bin" PYTHONPATH="Z:${PWD//\//\\}" LC_ALL=C.UTF-8
[ -d "$WINEPREFIX" ] || wine winecfg -v win10

export PRA_UNDER_WINE=1 # the tests that start a Dask cluster then skip
wine "$python/python.exe" -m pytest "$@" </dev/null 2>&1 | cat
