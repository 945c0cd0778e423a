"""Compiles the hot modules with mypyc. The rest of the build is declared in pyproject.toml.

Only a wheel is compiled, so an editable install always runs the source. Each wheel is built in a new temporary
folder, so it holds nothing from an earlier build and leaves nothing in the source tree.

With GCC the core is compiled twice: first to count the branches that `setup_training.py` takes, and then laid out by
those counts, which makes it about a sixth faster.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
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
CORE = "venue.core"

HAS_HEADERS = "#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n"
IS_GCC = "#if !defined(__GNUC__) || defined(__clang__)\n#error not GCC\n#endif\n"
COUNT = ["-fprofile-generate", "-fno-profile-values"]
USE_COUNTS = [
    "-fprofile-use",
    "-fno-profile-values",
    "-fno-vpt",
    "--param=max-inline-insns-auto=200",  # with counts to go by, this reaches only the calls that are often made
    "-fno-reorder-blocks-and-partition",  # GCC 12 moves some of the busiest code in with the rarest
]


def hot_modules() -> list[str]:
    return [f"{folder}/{name}.py" for folder, names in HOT.items() for name in names.split()]


def failure_to_compile(scratch: Path, code: str, flags: list[str]) -> Exception | None:
    source = scratch / "probe.c"
    source.write_text(code)
    extension = Extension("probe", [str(source)], extra_compile_args=flags, extra_link_args=flags)
    probe = Distribution({"ext_modules": [extension]})
    probe.get_command_obj("build").build_base = str(scratch / "probe")
    try:
        probe.run_command("build_ext")
    except (BaseError, CCompilerError, OSError) as error:
        return error
    return None


def reason_not_to_compile(scratch: Path) -> str | None:
    """Decided before mypyc starts, so that any error from then on fails the build."""
    if os.environ.get("VENUE_PURE") == "1":
        return "VENUE_PURE=1 is set"
    error = failure_to_compile(scratch, HAS_HEADERS, [])
    return error and f"there is no working C compiler with Python's headers ({error})"


def extensions(scratch: Path) -> list[Extension]:
    if reason := reason_not_to_compile(scratch):
        print(f"venue: building uncompiled, which gives the same results more slowly: {reason}", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    # The uncompiled modules import libraries that a build does not have. `make lint` checks those modules.
    options = ["--follow-imports=silent", f"--cache-dir={scratch / 'mypy'}"]
    modules = mypycify(
        [*options, *hot_modules()],
        group_name=CORE,
        target_dir=str(scratch / "c"),
        opt_level="2",
        debug_level="0",
    )
    for module in modules:
        # A newer compiler's warnings about the generated C are no reason to refuse an install.
        module.extra_compile_args = [flag for flag in module.extra_compile_args if flag != "-Werror"]
        module.extra_compile_args.append("-fvisibility=hidden")  # or no function could be inlined in another
        if sys.platform == "linux":
            module.extra_compile_args.append("-fno-plt")  # a call into Python takes one jump and not two
    return modules


class TrainedBuild(build_ext):
    def build_extensions(self) -> None:
        with TemporaryDirectory() as scratch:
            can_count = failure_to_compile(Path(scratch), IS_GCC + HAS_HEADERS, COUNT) is None
        if not can_count:
            super().build_extensions()
            return
        (core,) = (module for module in self.extensions if module.name.startswith(CORE))
        usual = core.extra_compile_args
        core.extra_compile_args, core.extra_link_args = usual + COUNT, COUNT
        super().build_extensions()
        core.extra_compile_args, core.extra_link_args = usual + (USE_COUNTS if self.train() else []), []
        self.force = self.compiler.force = True
        self.build_extension(core)

    def train(self) -> bool:
        """It fails where the build lacks the libraries that the program needs, or is for another machine."""
        path = os.pathsep.join(filter(None, [self.build_lib, os.environ.get("PYTHONPATH")]))
        command = [sys.executable, "-P", "-B", "setup_training.py"]
        insisted = os.environ.get("VENUE_EXPECT_BUILD") == "compiled"
        environment = os.environ | {"PYTHONPATH": path, "PYTHONHASHSEED": "0"}
        if subprocess.run(command, env=environment, check=insisted).returncode:
            print("venue: the training run failed, so the core will be a little slower", file=sys.stderr)
            return False
        return True


if "bdist_wheel" in sys.argv:
    with TemporaryDirectory(prefix="venue-build-") as folder:
        setup(
            ext_modules=extensions(Path(folder)),
            cmdclass={"build_ext": TrainedBuild},
            options={"build": {"build_base": folder, "parallel": os.cpu_count()}},
        )
else:
    setup()
