#!/bin/sh
# Everything happens in run_all.py, which is also the way in on Windows: python run_all.py --help
for python in "${PYTHON:-}" python3 python; do
    if command -v "$python" >/dev/null 2>&1; then
        exec "$python" "$(dirname "$0")/run_all.py" "$@"
    fi
done
echo "run_all.sh: found no Python; install 3.11, 3.12 or 3.13" >&2
exit 1
