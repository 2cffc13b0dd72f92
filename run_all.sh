#!/bin/sh
# Everything happens in run_all.py, which is also the way in on Windows: python run_all.py --help
for python in "${PYTHON:-}" python3 python; do
    if command -v "$python" >/dev/null 2>&1; then
        exec "$python" -E -s "$(dirname "$0")/run_all.py" "$@" # -E -s: without the user's settings and packages
    elif [ -n "$python" ] && [ "$python" = "${PYTHON:-}" ]; then
        echo "run_all.sh: PYTHON is $python, which is not a program; trying python3" >&2
    fi
done
echo "run_all.sh: found no Python; install one from 3.11 to 3.14" >&2
exit 1
