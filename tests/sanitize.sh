#!/usr/bin/env bash
# Builds the C++ with GCC's sanitizers, and runs the tests that reach it.
# Usage: tests/sanitize.sh PYTHON SANITIZERS RUNTIME
set -euo pipefail
python=$1 sanitizers=$2 runtime=$3
folder=build/$runtime

"$python" -m pip install --quiet --no-deps --upgrade --target "$folder/site" . \
  -C build-dir="$folder/cmake" -C cmake.define.COSTNET_SANITIZE="$sanitizers"

# An editable install wins over PYTHONPATH, so the tests run in an environment that has none.
"$python" -m venv --without-pip "$folder/env"
libraries=$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')

# Python itself is not instrumented, so the runtime is loaded before it. libstdc++ must be there
# too, for the runtime to find how exceptions are thrown. Python's own leaks are not ours.
preload="$(g++ -print-file-name="lib$runtime.so") $(g++ -print-file-name=libstdc++.so)"
setarch -R env LD_PRELOAD="$preload" ASAN_OPTIONS=detect_leaks=0 TSAN_OPTIONS=halt_on_error=1 \
  PYTHONPATH="$PWD/$folder/site:$libraries" "$folder/env/bin/python" -m pytest --capture=sys \
  tests/native tests/certificates/test_soundness.py tests/test_fuzz.py tests/backends/test_engines.py \
  -k 'not (cpsat or maxsat or mip or auto or plans or altered)'
