"""Compiles the hot modules with mypyc. The rest of the build is declared in pyproject.toml.

Only a wheel is compiled, so an editable install always runs the source. Each wheel is built in a new temporary
folder, so it holds nothing from an earlier build and leaves nothing in the source tree.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Distribution, Extension, setup
from setuptools.errors import BaseError, CCompilerError

# Only what an ordinary order passes through, which keeps the build short. Compiled, a class that descends from
# msgspec's Struct builds but cannot decode, so none of these may define one.
HOT = {
    "venue": "accounts book changes collars desk directory floor listing machine pinned recorder rules snapshot "
    "ticks timers valuation way",
    "venue/cancellation": "prints tape",
    "venue/orderbook": "auction calls checks entry matching modifying pegs trading way",
    "journal": "batch packing unpacking wire",
    "replay": "blotter skimming",
    "cli/files": "fast_lines line_shapes",
}


def hot_modules() -> list[str]:
    return [f"{folder}/{name}.py" for folder, names in HOT.items() for name in names.split()]


def reason_not_to_compile(scratch: Path) -> str | None:
    """Decided before mypyc starts, so that any error from then on fails the build."""
    if os.environ.get("VENUE_PURE") == "1":
        return "VENUE_PURE=1 is set"
    source = scratch / "probe.c"
    source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
    probe = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
    probe.get_command_obj("build").build_base = str(scratch / "probe")
    try:
        probe.run_command("build_ext")
    except (BaseError, CCompilerError, OSError) as error:
        return f"there is no working C compiler with Python's headers ({error})"
    return None


def extensions(scratch: Path) -> list[Extension]:
    if reason := reason_not_to_compile(scratch):
        print(f"venue: building uncompiled, which gives the same results more slowly: {reason}", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    # The uncompiled modules import libraries that a build does not have. `make lint` checks those modules.
    options = ["--follow-imports=silent", f"--cache-dir={scratch / 'mypy'}"]
    modules = mypycify(
        [*options, *hot_modules()],
        group_name="venue.core",
        target_dir=str(scratch / "c"),
        opt_level="2",
        debug_level="0",
    )
    for module in modules:
        # A newer compiler's warnings about the generated C are no reason to refuse an install.
        module.extra_compile_args = [flag for flag in module.extra_compile_args if flag != "-Werror"]
        module.extra_compile_args.append("-fvisibility=hidden")  # or no function could be inlined in another
    return modules


if "bdist_wheel" in sys.argv:
    with TemporaryDirectory(prefix="venue-build-") as folder:
        setup(
            ext_modules=extensions(Path(folder)),
            options={"build": {"build_base": folder, "parallel": os.cpu_count()}},
        )
else:
    setup()
