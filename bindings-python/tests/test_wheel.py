"""A wheel's tag follows the library in it, whatever Python builds it."""
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("name, header, tag", [
    ("libnativesem.dylib", b"\xcf\xfa\xed\xfe\x0c\0\0\x01", "macosx_12_0_arm64"),
    ("libnativesem.dylib", b"\xcf\xfa\xed\xfe\x07\0\0\x01", "macosx_12_0_x86_64"),
    ("libnativesem.so", b"\x7fELF".ljust(18) + b"\xb7\0 GLIBC_2.17 GLIBC_2.34", "manylinux_2_34_aarch64"),
])
def test_the_tag_names_what_the_wheel_holds(tmp_path, name, header, tag):
    (tmp_path / "nativesem" / "lib").mkdir(parents=True)
    (tmp_path / "nativesem" / "lib" / name).write_bytes(header)
    for file in ("setup.py", "pyproject.toml", "nativesem/__init__.py"):
        shutil.copy(PACKAGE / file, tmp_path / file)
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    subprocess.run([sys.executable, "-m", "pip", "wheel", *options, "."], cwd=tmp_path, check=True)
    assert [wheel.name.split("-", 2)[2] for wheel in tmp_path.glob("*.whl")] == [f"py3-none-{tag}.whl"]
