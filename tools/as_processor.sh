#!/usr/bin/env bash
# Run a command with the OpenBLAS, Numba and NumPy code of an older x86 processor, which rounds
# differently: as_processor.sh haswell|nehalem COMMAND...
set -euo pipefail
if [ "$(uname -m)" != x86_64 ]; then
    echo "skipped: only an x86 processor can run the code of an older one"
    exit 0
fi

without_avx512="X86_V4 AVX512_ICL AVX512_SPR"
case $1 in
haswell) # AVX2 and fused products, as most AMD processors have
    export NUMBA_CPU_FEATURES=+avx,+avx2,+fma NPY_DISABLE_CPU_FEATURES=$without_avx512 ;;
nehalem) # neither
    export NUMBA_CPU_FEATURES=+sse4.2 NPY_DISABLE_CPU_FEATURES="X86_V3 $without_avx512" ;;
*)
    echo "the processor must be haswell or nehalem, not $1" >&2
    exit 2 ;;
esac
export OPENBLAS_CORETYPE=$1 NUMBA_CPU_NAME=$1
exec "${@:2}"
