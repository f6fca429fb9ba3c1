"""The choice of the SIMD width, and builds for another CPU."""
import os
import platform
import shutil
import subprocess

import pytest

from tools.program import (CELLS, DEGREE, FORMATS, METHOD, PROGRAM, ROOT, cache_entry, command,
                           cookbook, read_summary)


def with_width(bits):
    return {**os.environ, "SCHWARZMG_SIMD_BITS": str(bits)}


@pytest.mark.parametrize("method", ["MG-CG", "direct"])
def test_every_width_gives_the_same_error(app, method):
    settings = {METHOD: method, DEGREE: 4, FORMATS: "none"}
    widest = app.solve("step-59", settings)
    is_portable = cache_entry("SCHWARZMG_CPU") == "portable"
    for bits in 128, 256, 512:
        if bits == widest["simd_bits"] or (is_portable and bits < widest["simd_bits"]):
            assert app.run("step-59", settings, env=with_width(bits)).returncode == 0
            assert app.summary()["simd_bits"] == bits
            assert app.summary()["l2_error"] == pytest.approx(widest["l2_error"], rel=1e-8)
        else:
            app.refuse("step-59", settings, "SCHWARZMG_SIMD_BITS", env=with_width(bits))


def test_a_misspelt_width_is_refused(app):
    app.refuse("step-59", {}, "SCHWARZMG_SIMD_BITS", '"avx2"', env=with_width("avx2"))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="The check is for x86-64.")
def test_a_build_for_other_instructions_says_so(tmp_path):
    (tmp_path / "main.cc").write_text("int main() {}")

    def run_with(flag):
        subprocess.run([cache_entry("CMAKE_CXX_COMPILER"), "-O2", flag, "main.cc",
                        ROOT / "source/kernels/simd/cpu_check.cc"], cwd=tmp_path, check=True)
        return subprocess.run([tmp_path / "a.out"], capture_output=True, text=True)

    assert run_with("-march=native").returncode == 0
    result = run_with("-mfma4")  # No CPU since Bulldozer's family has it.
    assert result.returncode == 3 and "fma4" in result.stderr and "portable" in result.stderr


@pytest.mark.skipif(platform.machine() != "x86_64" or not shutil.which("qemu-x86_64")
                    or cache_entry("SCHWARZMG_CPU") not in ("native", "portable")
                    or cache_entry("SCHWARZMG_SANITIZE") == "ON",
                    reason="It needs QEMU, and a plain build for x86-64.")
def test_the_program_on_an_emulated_cpu_with_sse2_alone(app, tmp_path):
    settings = {METHOD: "MG-CG", DEGREE: 4, CELLS: 4, FORMATS: "none"}
    arguments = command(cookbook("step-59"), {**settings, "Output directory": tmp_path / "old"}, 1,
                        PROGRAM)
    # Left to itself, Debian's OpenBLAS runs AVX code under QEMU.
    result = subprocess.run(["qemu-x86_64", "-cpu", "qemu64", *arguments], cwd=tmp_path,
                            env={**os.environ, "OPENBLAS_CORETYPE": "Prescott"},
                            capture_output=True, text=True)
    if cache_entry("SCHWARZMG_CPU") == "native":
        assert result.returncode == 3 and "SCHWARZMG_CPU=portable" in result.stderr
    else:
        assert result.returncode == 0
        old = read_summary(tmp_path / "old")
        assert old["simd_bits"] == 128
        assert old["l2_error"] == pytest.approx(app.solve("step-59", settings)["l2_error"])
