#!/usr/bin/env bash
# Lints the package, builds its wheel, and tests that in a fresh environment outside the checkout.
# Then it installs the source distribution in another.
# The tests compare with the JSON of the command, which is built unless VAR_COMMAND is its path.
# Any arguments are a further script to run there, by its full path, with its own arguments.
set -euo pipefail

package=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$package/../../target}")
export CARGO_TARGET_DIR
if [[ -z ${VAR_COMMAND:-} ]]; then
    # With the features of both packages, the wheel can use this build of the library.
    cargo build --locked --release --manifest-path "$package/../../Cargo.toml" \
        -p var-cli -p var-python --features var-python/python --bin var
    VAR_COMMAND=$CARGO_TARGET_DIR/release/var
fi
VAR_COMMAND=$(realpath -e "$VAR_COMMAND")
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

python3 -m venv "$outside/venv"
export VAR_COMMAND PATH=$outside/venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
pip install --quiet --no-compile --requirement "$package/requirements.txt"

cd "$package"
ruff check --no-cache
ruff format --no-cache --check
maturin build --locked --release --out "$outside/wheels"
pip install --quiet --no-index "$outside"/wheels/*.whl
mypy --cache-dir "$outside/mypy" python tests examples benches

cd "$outside"
python -m mypy.stubtest var_core._native
pytest --quiet -p no:cacheprovider --config-file "$package/pyproject.toml" "$package/tests"
if (($#)); then
    python "$@"
fi

# pip builds the source distribution wherever no wheel fits.
maturin sdist --manifest-path "$package/Cargo.toml" --out sources
python3 -m venv from-source
from-source/bin/pip install --quiet sources/*.tar.gz
from-source/bin/python -c '
import numpy, var_core
assert 2 < var_core.fit(numpy.random.default_rng(1).normal(size=1000), "garch").to_dict()["risks"][0]["var"] < 3
'
