#!/usr/bin/env bash
# Install mixproj as users do, outside the checkout and without the book's tools, and run it.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
uv=$checkout/.venv/bin/uv
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$uv" build --quiet --out-dir dist "$checkout" # the wheel is built from the source archive
# CI's checkout is shallow, which installers cannot fetch from. Commit the same files afresh.
git init --quiet repository
git -C "$checkout" archive HEAD | tar -x -C repository
git -C repository add --all --force
git -C repository -c user.name=check -c user.email= -c commit.gpgsign=false \
    commit --quiet --no-verify --message "The files of HEAD"

for source in dist/*.whl "mixproj @ git+file://$scratch/repository"; do
    rm -rf env results report.html
    "$uv" venv --quiet --python "$checkout/.venv/bin/python" env
    "$uv" pip install --quiet --python env/bin/python "$source"
    env/bin/python - <<'PYTHON'
import importlib.util

import numpy as np

import mixproj_core

assert "site-packages" in mixproj_core.__file__
assert importlib.util.find_spec("jupyter_book") is None
curves, labels = mixproj_core.load_ecg5000()
for label in (3, 4, 5):
    np.savetxt(f"class{label}.csv", curves[labels == label], delimiter=",")
PYTHON
    for method in haar-fourier adaptive; do
        env/bin/mixproj test class3.csv class4.csv --method $method --json --plot plot.png 2>log |
            grep -q '"pvalue": 0.001' || { cat log; exit 1; }
    done
    env/bin/mixproj compare class[345].csv --report report.html >log 2>&1 || { cat log; exit 1; }
    grep -q 'The curves differ among the 3 groups' report.html
    grep -q '@media print' report.html # the style sheet is in the package
    env/bin/mixproj reproduce --out results --sim-reps 5 --real-reps 5 >log 2>&1 || { cat log; exit 1; }
    test -s results/table2.csv -a -s results/figure3.png
    # The README's commands, on the data that the package brings.
    ln -sfn "$(env/bin/python -c 'import mixproj_core.api.datasets as d; print(d.data_folder())')" data
    grep -E '^mixproj [a-z]+ data/' "$checkout/README.md" >commands.sh
    PATH="$scratch/env/bin:$PATH" bash -e commands.sh >log 2>&1 || { cat log; exit 1; }
    grep -q "'day:game' has an effect" log
    echo "installed and ran: $source"
done
