# Sourced by the other scripts: `use_environment [EXTRAS]` makes .venv with known-good versions and puts it on the PATH.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${AMPMOGA_VENV:-$root/.venv}

find_python() {
    local candidate
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "error: Python 3.11, 3.12 or 3.13 is needed; set PYTHON to one of them" >&2
    return 1
}

use_environment() {
    local extras=${1:-} python wanted
    local stamp="$venv/installed-${extras:-base}"
    wanted="$root $(cat "$root/pyproject.toml" "$root/scripts/constraints.txt" | cksum)"
    # An install with any extras has all that a plain one has.
    if ! grep -qsxF "$wanted" "$venv"/installed-${extras:-*}; then
        echo "Installing into $venv; this happens once." >&2
        if [ ! -x "$venv/bin/pip" ]; then
            python=$(find_python)
            "$python" -m venv "$venv"
        fi
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
            --constraint "$root/scripts/constraints.txt" --editable "$root${extras:+[$extras]}" >&2
        echo "$wanted" >"$stamp"
    fi
    export PATH="$venv/bin:$PATH"
}
