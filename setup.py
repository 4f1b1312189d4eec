"""Compile the kernels: the modules whose first line is KERNEL_MARK."""

import os
import shutil
import sys
import sysconfig
from itertools import product
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL_MARK = "# distutils: language = c++"
# One copy of Cython's support code for all kernels, which makes the build much shorter.
RUNTIME = "pgcompile._cython"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "infer_types": True,
}
# Contraction into fused multiply-adds would make answers, and plans, differ between processors.
FLAGS = (
    ["/O2", "/std:c++17"]
    if sys.platform == "win32"
    else ["-O3", "-g0", "-Wno-sign-compare", "-std=c++17", "-ffp-contract=off"]
)
# The kernels that are built again for wider vectors. The package picks a build at run time.
VECTOR_KERNELS = [
    "pgcompile/circuit/evaluate/lanes.py",
    "pgcompile/compiler/reach/frontier/partitions.py",
]
VECTOR_FLAGS = {
    "avx2": ["-mavx2"],
    "avx512": ["-mavx512dq", "-mavx512vl", "-mprefer-vector-width=512"],
}
# Cython declares these without `except +`, so a failed allocation in one would end the process.
MAY_THROW = {
    "vector.pxd": "void assign(size_type, const T&)",
    "queue.pxd": "void push(T&)",
    "unordered_map.pxd": "void reserve(size_t)",
}


def mended_declarations() -> str:
    """A folder to search before Cython's own, in which what `MAY_THROW` raises MemoryError."""
    folder = Path("build", "include")
    (folder / "libcpp").mkdir(parents=True, exist_ok=True)
    for original in Path(Cython.__file__).parent.glob("Includes/libcpp/*.pxd"):
        text, copy = original.read_text("utf-8"), folder / "libcpp" / original.name
        if method := MAY_THROW.get(original.name):
            text = text.replace(f"{method}\n", f"{method} except +\n")
        if not copy.exists() or copy.read_text("utf-8") != text:
            copy.write_text(text, "utf-8")
    return str(folder)


def kernels() -> list[Extension]:
    return [
        Extension(".".join(path.with_suffix("").parts), [path.as_posix()], extra_compile_args=FLAGS)
        for path in sorted(Path("pgcompile").rglob("*.py"))
        if path.read_text(encoding="utf-8").startswith(KERNEL_MARK)
    ]


def vector_builds() -> list[Extension]:
    if not sysconfig.get_platform().endswith("x86_64"):
        return []
    builds = []
    for kernel, (name, flags) in product(map(Path, VECTOR_KERNELS), VECTOR_FLAGS.items()):
        # Cython cannot make two modules from one file. It looks for a `.pxd` by the module's name.
        copy = Path("build", "include", kernel.parent, f"{kernel.stem}_{name}.py")
        copy.parent.mkdir(parents=True, exist_ok=True)
        for suffix in (".py", ".pxd"):
            if kernel.with_suffix(suffix).exists():
                shutil.copy2(kernel.with_suffix(suffix), copy.with_suffix(suffix))
        module = ".".join([*kernel.parent.parts, copy.stem])
        builds.append(Extension(module, [copy.as_posix()], extra_compile_args=FLAGS + flags))
    return builds


def extensions(jobs: int, **directives: bool) -> list[Extension]:
    """Translate to C++ what has changed."""
    return cythonize(
        [*kernels(), *vector_builds(), Extension(RUNTIME, [])],
        build_dir="build/cython",
        include_path=[".", mended_declarations()],
        compiler_directives=DIRECTIVES | directives,
        shared_utility_qualified_name=RUNTIME,
        nthreads=jobs if sys.platform == "linux" and jobs > 1 else 0,
    )


if __name__ == "__main__":
    jobs = os.cpu_count() or 1
    setup(ext_modules=extensions(jobs), options={"build_ext": {"parallel": jobs}})
