import os
import subprocess
import sys

from keelplan.planning import compiling
from keelplan.rules.arithmetic import RULES


def test_alns_stays_inside_its_arrays():
    """Compiled, its kernels check no index."""
    done = subprocess.run(
        [sys.executable, "-m", "support.uncompiled", "14"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_a_change_to_any_rule_has_the_kernels_compiled_again():
    assert {rule.__module__.rpartition(".")[2] for rule in RULES} <= set(compiling.RULE_MODULES)


def test_the_rules_load_without_numpy_or_numba():
    modules = ", ".join(f"keelplan.rules.{name}" for name in (*compiling.RULE_MODULES, "fuel", "support"))
    script = f"import sys, {modules}; print(sorted({{'numpy', 'numba'}} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
