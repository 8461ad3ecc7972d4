"""Compiles the searches, by running each once."""

import sys

from keelplan.planning.compiling import is_compiled, mark_compiled
from keelplan.runtime.solving.preloading import kernel_steps


def require_kernels() -> None:
    if is_compiled():
        return
    print("keelplan: compiling the searches. This takes about a minute, once.", file=sys.stderr, flush=True)
    list(kernel_steps())
    mark_compiled()
