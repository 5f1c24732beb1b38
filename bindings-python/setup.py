"""Puts the native libraries into the package, and tags the wheel for their platform but for any Python."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent
BUNDLED = HERE / "nativesem" / "lib"
FRONTS = {"win32": "nativesem.dll", "darwin": "libnativesem.dylib", "linux": "libnativesem.so"}

# A library that has been put into the package may be another platform's.
BUNDLED_FRONTS = [name for name in FRONTS.values() if (BUNDLED / name).is_file()]
FRONT = BUNDLED_FRONTS[0] if BUNDLED_FRONTS else FRONTS.get(sys.platform, FRONTS["linux"])
SHIPPED = ("libnativesem*", "nativesem*.dll", "THIRD-PARTY-NOTICES.txt", "LICENSE")
ALTERNATIVES = f"Or install a ready-made wheel, or set NATIVESEM_LIB_DIR to a folder that holds {FRONT} and its cores."


def build_libraries(folder: Path) -> None:
    if not (CHECKOUT / "build.ps1").is_file():
        sys.exit(f"nativesem builds its native core from a whole checkout: install from one. {ALTERNATIVES}")
    if shutil.which("dotnet") is None:
        sys.exit(f"nativesem needs the .NET 10 SDK to build its native core, and 'dotnet' is not on PATH. "
                 f"Install it from https://dotnet.microsoft.com/download and try again. {ALTERNATIVES}")
    target = ["native", "--out", str(folder)]
    windows = [["dotnet", "tool", "restore"], ["dotnet", "pwsh", "build.ps1", *target]]
    for command in windows if sys.platform == "win32" else [[str(CHECKOUT / "build.sh"), *target]]:
        if subprocess.run(command, cwd=CHECKOUT).returncode != 0:
            sys.exit(f"nativesem could not build its native core: '{' '.join(command)}' failed, as shown above. "
                     f"It needs the .NET 10 SDK and a C compiler. {ALTERNATIVES}")


def uses_musl() -> bool:
    if sys.platform != "linux" or shutil.which("ldd") is None:
        return False
    answer = subprocess.run(["ldd", "--version"], capture_output=True)
    return b"musl" in answer.stdout + answer.stderr


def platform_tag(folder: Path) -> str:
    """Read from the libraries, since the Python that builds the wheel may be universal, or for another platform."""
    front = (folder / FRONT).read_bytes()

    def field(offset: int, size: int) -> int:
        return int.from_bytes(front[offset:offset + size], "little")

    if front.startswith(b"MZ"):
        return {0x8664: "win_amd64", 0xAA64: "win_arm64"}[field(field(0x3C, 4) + 4, 2)]
    if front.startswith(b"\x7fELF"):
        needs = (re.findall(rb"GLIBC_2\.(\d+)", file.read_bytes()) for file in folder.glob("libnativesem*.so"))
        glibc = max([28, *(int(minor) for found in needs for minor in found)])
        return f"manylinux_2_{glibc}_" + {0x3E: "x86_64", 0xB7: "aarch64"}[field(18, 2)]
    return "macosx_12_0_" + {0x1000007: "x86_64", 0x100000C: "arm64"}[field(4, 4)]


def find_libraries(scratch: Path) -> Path:
    if uses_musl():
        sys.exit("nativesem is not supported on musl, the C library of Alpine. Use a Linux with glibc 2.28 or later.")
    if (BUNDLED / FRONT).is_file():
        return BUNDLED
    if given := os.environ.get("NATIVESEM_LIB_DIR"):
        if not (Path(given) / FRONT).is_file():
            sys.exit(f"NATIVESEM_LIB_DIR is set, but there is no {Path(given).resolve() / FRONT}.")
        return Path(given)
    build_libraries(scratch)
    return scratch


class BuildWithLibraries(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        target = BUNDLED if self.editable_mode else Path(self.build_lib, "nativesem", "lib")
        with tempfile.TemporaryDirectory() as scratch:
            source = find_libraries(Path(scratch))
            if source == target:
                return
            shutil.rmtree(target, ignore_errors=True)
            target.mkdir(parents=True)
            for file in [*CHECKOUT.glob("LICENSE"), *(file for pattern in SHIPPED for file in source.glob(pattern))]:
                if file.is_file() and file.suffix != ".dbg":
                    shutil.copy(file, target)


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        # An editable install asks before anything is built, and its wheel is never published.
        built = Path(self.get_finalized_command("build_py").build_lib, "nativesem", "lib")
        return "py3", "none", platform_tag(built) if (built / FRONT).is_file() else super().get_tag()[2]


class BinaryDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


setup(cmdclass={"build_py": BuildWithLibraries, "bdist_wheel": PlatformWheel}, distclass=BinaryDistribution)
