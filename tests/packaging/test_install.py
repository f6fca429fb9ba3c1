"""The ways in which a user gets the library, each tried outside the checkout."""
import os
import re
import shutil
import site
import subprocess
import sys

import pytest

from tools.peer import cache_entry
from tools.program import BUILD, ROOT, read_summary

JOBS = ["-j", str(min(len(os.sched_getaffinity(0)), 8))]
FIND = "find_package(SchwarzMG 1.0 REQUIRED)"
FETCH = f"""include(FetchContent)
FetchContent_Declare(SchwarzMG GIT_REPOSITORY file://{ROOT} GIT_TAG HEAD)
FetchContent_MakeAvailable(SchwarzMG)"""


def call(*arguments, cwd=None):
    result = subprocess.run([str(argument) for argument in arguments], cwd=cwd, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert result.returncode == 0, result.stdout[-5000:]
    return result.stdout


def build(source, *options, folder=None):
    folder = folder or source / "build"
    call("cmake", "-S", source, "-B", folder, f"-Ddeal.II_DIR={cache_entry('deal.II_DIR')}",
         *options)
    call("cmake", "--build", folder, *JOBS)
    return folder


def use_installation(prefix, folder):
    """Builds step-1 and the example of doc/library.md with no SIMD flags, and runs a cookbook."""
    project = shutil.copytree(prefix / "share/doc/schwarzmg/doc/tutorial/step-1", folder / "user")
    (project / "example.cc").write_text(
        re.search(r"```cpp\n(.*?)```", (ROOT / "doc/library.md").read_text(), re.S)[1])
    with open(project / "CMakeLists.txt", "a") as file:
        file.write("add_executable(example example.cc)\n"
                   "target_link_libraries(example PRIVATE SchwarzMG::SchwarzMG)\n")
    programs = build(project, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert "L2 error" in call(programs / "step-1", cwd=folder)
    assert float(call(programs / "example", cwd=folder)) == pytest.approx(0.0736713, abs=1e-6)

    call(prefix / "bin/schwarzmg", prefix / "share/schwarzmg/prm/source-file.prm", cwd=folder)
    assert read_summary(folder / "output")["l2_error"] < 3e-3


def use_python(python, folder, *variables):
    code = ("import schwarzmg; solver = schwarzmg.Solver([[0, 0.5, 1]] * 2); "
            "print(schwarzmg.__file__, solver.evaluate(solver.solve(1), [0.5, 0.5]))")
    place, center = call("env", *variables, python, "-c", code, cwd=folder).split()
    assert place.startswith(str(folder)) and float(center) == pytest.approx(0.0736713, abs=1e-5)


def use_other_languages(prefix, folder):
    package, = prefix.rglob("*-packages/schwarzmg")
    use_python(sys.executable, folder, f"PYTHONPATH={package.parent}")
    for compiler, name, suffix in (("mpicc", "schwarzmg", "c"),
                                   ("mpif90", "schwarzmg-fortran", "f90")):
        flags = call("pkg-config", "--cflags", "--libs", *prefix.rglob(f"{name}.pc")).split()
        call(compiler, "-Wall", "-Wextra", "-Werror", ROOT / f"doc/examples/time_loop.{suffix}",
             *flags, "-o", name, cwd=folder)
        assert "Value, integral, flux" in call(folder / name)


def test_installation_works_after_a_move(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    use_installation((tmp_path / "first").rename(tmp_path / "prefix"), tmp_path)
    use_other_languages(tmp_path / "prefix", tmp_path)


def use_from_fortran(folder, languages, getting, *options):
    folder.mkdir()
    (folder / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES {languages})
{getting}
find_package(MPI REQUIRED COMPONENTS Fortran)
add_executable(time_loop {ROOT}/doc/examples/time_loop.f90)
target_link_libraries(time_loop PRIVATE SchwarzMG::fortran MPI::MPI_Fortran)
""")
    assert "Value, integral, flux" in call(build(folder, *options) / "time_loop")


def test_a_fortran_project_and_debians_python_find_usr_local(tmp_path):
    call("env", f"DESTDIR={tmp_path}", "cmake", "--install", BUILD, "--prefix", "/usr/local")
    package, = tmp_path.rglob("*-packages/schwarzmg")
    assert f"/{package.parent.relative_to(tmp_path)}" in site.getsitepackages()
    use_from_fortran(tmp_path / "user", "Fortran", FIND,
                     f"-DCMAKE_PREFIX_PATH={tmp_path}/usr/local")


def use_as_in_dealiis_tutorial(folder, build_type, getting, *options):
    folder.mkdir()
    shutil.copy(ROOT / "tests/packaging/guest.cc", folder)
    (folder / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.13.4)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(guest)
{getting}
add_executable(guest guest.cc)
deal_ii_setup_target(guest)
target_link_libraries(guest SchwarzMG::SchwarzMG)
""")
    program = build(folder, f"-DCMAKE_BUILD_TYPE={build_type}", *options) / "guest"
    center, checks = call(program).split()
    assert float(center) == pytest.approx(0.0736713, abs=1e-6)
    assert checks == ("checked" if build_type == "Debug" else "unchecked")
    assert len(re.findall(r"libdeal\.ii\S* =>", call("ldd", program), re.I)) == 1


@pytest.mark.parametrize("build_type", ["Debug", pytest.param("Release", marks=pytest.mark.slow)])
def test_found_by_a_dealii_project(tmp_path, build_type):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    use_as_in_dealiis_tutorial(tmp_path / "user", build_type, FIND,
                               f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}")


@pytest.mark.rebuild
@pytest.mark.parametrize("build_type", ["Debug", "Release"],
                         ids=["fetched_in_debug", "fetched_in_release"])
def test_dealii_project(tmp_path, build_type):
    use_as_in_dealiis_tutorial(tmp_path / "user", build_type, FETCH)
    flags = list((tmp_path / "user").rglob("schwarzmg_own_*.dir/flags.make"))
    assert len(flags) == 2
    assert all(re.findall(r"-O\w", path.read_text())[-1] == "-O3" for path in flags)


def test_array_solver_needs_no_dealii(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    (tmp_path / "arrays.cc").write_text(
        re.findall(r"```cpp\n(#include <schwarzmg/solvers/array_solver.h>.*?)```",
                   (ROOT / "doc/library.md").read_text(), re.S)[0])
    (tmp_path / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES C CXX)
{FIND}
add_executable(arrays arrays.cc)
target_link_libraries(arrays PRIVATE SchwarzMG::core)
""")
    program = build(tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}") / "arrays"
    assert float(call(program)) == pytest.approx(-1, abs=1e-6)
    assert "libdeal" not in call("ldd", program)


def test_each_folder_includes_only_from_those_above_it():
    order = ["base", "kernels", "mesh", "cut", "discretization", "schwarz", "direct", "low_order",
             "multigrid", "open", "solvers", "postprocess", "studies", "io", "input", "arrays",
             "bindings", "deal_ii", "app"]

    def layer(name):
        # These two public headers are plain data, which any folder may use.
        return 0 if name in ("solvers/settings.h", "solvers/report.h") \
            else order.index(name.split("/")[0])

    for top in ROOT / "source", ROOT / "include/schwarzmg":
        for path in filter(lambda path: path.suffix in (".h", ".cc"), top.glob("*/**/*")):
            for name in re.findall(r'#include (?:"|<schwarzmg/)(\w+/[\w/.]+)', path.read_text()):
                assert layer(name) <= layer(str(path.relative_to(top))), path


def test_no_folder_has_more_than_24_files():
    for top in "source", "include", "tests", "scripts", "doc", "prm":
        for folder, _, files in os.walk(ROOT / top):
            assert len(files) <= 24 or folder.endswith("__pycache__"), folder


def test_public_headers_show_no_internal_header_and_no_simd():
    for path in ROOT.glob("include/**/*.h"):
        assert not re.search(r'#include "|xsimd|intrin|vectorization', path.read_text()), path


@pytest.mark.rebuild
def test_fetch_content(tmp_path):
    use_from_fortran(tmp_path / "user", "C CXX Fortran", f"""{FETCH}
add_executable(step-1 {ROOT}/doc/tutorial/step-1/step-1.cc)
target_link_libraries(step-1 PRIVATE SchwarzMG::SchwarzMG)""")
    assert "L2 error" in call(tmp_path / "user/build/step-1", cwd=tmp_path)


@pytest.mark.rebuild
def test_debian_package(tmp_path):
    folder = build(ROOT, "-DSCHWARZMG_CPU=portable", "-DSCHWARZMG_TESTS=OFF",
                   "-DCMAKE_INSTALL_PREFIX=/usr", folder=tmp_path / "build")
    call("cpack", cwd=folder)
    package, = folder.glob("*.deb")
    dependencies = call("dpkg-deb", "--field", package, "Depends")
    for name in "libdeal.ii-dev", "libdeal.ii-9", "libmuparser", "libopenmpi", "libhdf5":
        assert name in dependencies
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    assert "128-bit" in call("env", "SCHWARZMG_SIMD_BITS=128", tmp_path / "root/usr/bin/schwarzmg",
                             "--version")
    use_installation(tmp_path / "root/usr", tmp_path)
    assert (tmp_path / "root/usr/lib/python3/dist-packages/schwarzmg").is_dir()
    use_other_languages(tmp_path / "root/usr", tmp_path)
    use_as_in_dealiis_tutorial(tmp_path / "debug", "Debug", FIND,
                               f"-DCMAKE_PREFIX_PATH={tmp_path / 'root/usr'}")


@pytest.mark.rebuild
def test_portable_build(tmp_path):
    """It has the kernels in every SIMD width, and tests each that the CPU can run."""
    folder = build(ROOT, "-DSCHWARZMG_CPU=portable", "-DSCHWARZMG_WERROR=ON", folder=tmp_path)
    call("ctest", "--output-on-failure", "--no-tests=error", "-R", "_bits|app.widths", cwd=folder)


def use_with_pip(package, folder, *variables):
    call(sys.executable, "-m", "venv", "--system-site-packages", folder / "venv")
    call("env", *variables, folder / "venv/bin/pip", "install", "--no-index", package, cwd=folder)
    use_python(folder / "venv/bin/python", folder)


@pytest.mark.rebuild
def test_pip_install(tmp_path):
    use_with_pip(f"git+file://{ROOT}", tmp_path)


@pytest.mark.rebuild
def test_source_distribution(tmp_path):
    call("git", "clone", ROOT, tmp_path / "clone")
    call(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", tmp_path, "clone",
         cwd=tmp_path)
    shutil.rmtree(tmp_path / "clone")
    use_with_pip(*tmp_path.glob("*.tar.gz"), tmp_path,
                 "SCHWARZMG_CMAKE_OPTIONS=-DSCHWARZMG_CPU=native")
