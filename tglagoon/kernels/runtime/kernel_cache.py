"""Compiles kernels once. Each library is kept with its checksum, since loading a damaged one would crash."""

from __future__ import annotations

import ctypes
import functools
import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...support.cache_folders import is_usable, locked, persistent_folder, temporary_folder

_FLAGS = ["-std=gnu11", "-O2", "-fPIC", "-shared", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast"]
_FLAGS += ["-fno-strict-aliasing"]  # the same doubles are read singly, in pairs and as vectors
_FLAGS += ["-fno-tree-vectorize"]  # the code is in vectors already, and the search for more is slow
_BY_SIGNATURE, _BY_SOURCE = "functions", "sources"  # folders of notes, which say where each function is
_UNNAMED = "unnamed_function"
_ANOTHER_CACHE = "Set TGLAGOON_CACHE to a folder of your own that has room, and that programs may run from."


class _Cache:
    """A process that cannot have the persistent folder to itself copies what it needs to a temporary one."""

    def __init__(self) -> None:
        self.persistent = persistent_folder()
        self.folder = self.persistent if self.persistent and is_usable(self.persistent) else self._temporary_copy()
        self.sound_modules: set[str] = set()
        self.addresses: dict[str, int] = {}  # by signature, of the functions that this process has loaded
        self.libraries: dict[str, ctypes.CDLL] = {}  # by key, of those that it has loaded

    @contextmanager
    def holding(self, name: str) -> Iterator[Path]:
        with locked(self.folder / f"{name}.lock") as is_held:
            if not is_held and self.folder == self.persistent:
                self.folder, self.sound_modules = self._temporary_copy(), set()
            yield self.folder

    def _temporary_copy(self) -> Path:
        (modules := temporary_folder() / "ffcx").mkdir(exist_ok=True)
        for path in self.persistent.glob("ffcx/*") if self.persistent else ():
            with suppress(OSError):
                shutil.copyfile(path, modules / path.name)
        return modules.parent


_cache = functools.cache(_Cache)


def cache_folder() -> Path:
    return _cache().folder


@contextmanager
def _refusing_os_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"the compiled kernels cannot be stored or loaded: {error}.", _ANOTHER_CACHE) from None


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _words_in(variable: str, default: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, default))
    except ValueError:
        raise InputError(f"the {variable} environment variable has an unclosed quote.", "Mend or unset it.") from None


def _compiler() -> list[str]:
    words = _words_in("CC", "") or ["cc"]
    if not shutil.which(words[0]):
        raise InputError(
            f"there is no C compiler `{words[0]}`, which the kernels are built with.",
            "Install one (`apt-get install gcc`), or name one in the CC environment variable.",
        )
    return words


@functools.cache
def _processor() -> str:
    """Tells processors apart, since machines that share a home folder share the cache."""
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return platform.platform()


def _flags() -> list[str]:
    native = "-march=native" if platform.machine() == "x86_64" else "-mcpu=native"
    return [*_FLAGS, *_words_in("TGLAGOON_CFLAGS", native)]


def _key(text: str) -> str:
    return hashlib.sha256(repr([text, _flags(), os.environ.get("CC", ""), _processor()]).encode()).hexdigest()[:32]


def compiled(source: str) -> ctypes.CDLL:
    with _refusing_os_errors():
        if library := _loaded(key := _key(source)):
            return library
        with _cache().holding(key) as folder:
            return _loaded(key) or ctypes.CDLL(str(_build(source, _flags(), folder, key)))


class _Place(NamedTuple):
    library: str  # its key
    symbol: str
    address: int


def compiled_functions(header: str, recipes: Sequence[tuple[str, Callable[[str], str]]]) -> list[int]:
    """The address of each function. Its recipe is a signature, and what writes its source under a given name.

    Those that no library has yet are compiled into a new one together, since each call of the compiler takes a while.
    """
    context, addresses = _key(header), _cache().addresses
    names = [_key(context + signature) for signature, _ in recipes]
    wanted = {name: write for name, (_, write) in zip(names, recipes, strict=True) if name not in addresses}
    with _refusing_os_errors():
        if len(found := _places(_BY_SIGNATURE, wanted)) < len(wanted):
            with _cache().holding(_key("".join(names))):  # the other ranks wait, and then find them all
                found = _places(_BY_SIGNATURE, wanted)
                sources = {name: write(_UNNAMED) for name, write in wanted.items() if name not in found}
                found |= _noted(_BY_SIGNATURE, dict(zip(sources, _from_sources(header, sources.values()), strict=True)))
    addresses |= {name: place.address for name, place in found.items()}
    return [addresses[name] for name in names]


def _from_sources(header: str, sources: Collection[str]) -> list[_Place]:
    """Different signatures often come to the same source, which is then compiled once."""
    names = [f"f{_key(header + source)}" for source in sources]
    found = _places(_BY_SOURCE, names)
    if missing := {name: source for name, source in zip(names, sources, strict=True) if name not in found}:
        text = "\n".join([header, *(source.replace(_UNNAMED, name) for name, source in missing.items())])
        library, key = compiled(text), _key(text)
        found |= _noted(_BY_SOURCE, {name: _Place(key, name, _address(library, name)) for name in missing})
    return [found[name] for name in names]


def _noted(index: str, places: dict[str, _Place]) -> dict[str, _Place]:
    (folder := cache_folder() / index).mkdir(exist_ok=True)
    for name, place in places.items():
        (folder / name).write_text(f"{name} {place.library} {place.symbol}")
    return places


def _places(index: str, names: Iterable[str]) -> dict[str, _Place]:
    """Of those functions whose note is whole, and leads to a sound library."""
    places = {}
    for name in names:
        for folder in filter(None, (_cache().folder, _cache().persistent)):
            note = ""
            with suppress(OSError):
                note = (folder / index / name).read_text(encoding="latin-1")
            if whole := re.fullmatch(f"{name} ([0-9a-f]{{32}}) (f[0-9a-f]{{32}})", note):
                key, symbol = whole.groups()
                if (library := _loaded(key)) and hasattr(library, symbol):
                    places[name] = _Place(key, symbol, _address(library, symbol))
                    break
    return places


def _address(library: ctypes.CDLL, function: str) -> int:
    return ctypes.cast(library[function], ctypes.c_void_p).value or 0


def _loaded(key: str) -> ctypes.CDLL | None:
    cache = _cache()
    if key in cache.libraries:
        return cache.libraries[key]
    library = _sound_library(cache.folder, key)
    if (
        not library
        and cache.persistent
        and cache.persistent != cache.folder
        and (original := _sound_library(cache.persistent, key))
    ):
        library = shutil.copyfile(original, cache.folder / original.name)  # programs may be barred from running there
    return cache.libraries.setdefault(key, ctypes.CDLL(str(library))) if library else None


def _sound_library(folder: Path, key: str) -> Path | None:
    with suppress(OSError):
        for name in os.listdir(folder):  # noqa: PTH208 (a glob takes much longer)
            if name.startswith(f"{key}-"):
                with suppress(OSError):
                    if name == f"{key}-{_checksum(folder / name)}.so":
                        return folder / name
    return None


def _build(source: str, flags: list[str], folder: Path, key: str) -> Path:
    for abandoned in folder.glob(f"{key}.draft*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"{key}.draft", dir=folder, ignore_cleanup_errors=True) as draft:
        text, binary = Path(draft, "kernels.c"), Path(draft, "kernels.so")
        text.write_text(source, encoding="utf-8")
        words = [*_compiler(), *flags, str(text), "-o", str(binary), "-lm"]
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
        if done.returncode or not binary.exists():
            said = done.stderr.strip()[:600] or f"it ended with status {done.returncode}."
            raise InputError(
                f"the C compiler could not build the kernels: {said}",
                'Use gcc or clang (the CC environment variable), or set solver.backend = "dolfinx".',
            )
        text.replace(folder / f"{key}.c")
        return binary.replace(folder / f"{key}-{_checksum(binary)}.so")


@contextmanager
def ffcx_cache() -> Iterator[dict[str, Any]]:
    """Options for DOLFINx's compiler, to be used on `COMM_SELF` while this holds the cache."""
    _words_in("CC", "")  # setuptools would crash on what this refuses
    with _refusing_os_errors(), _cache().holding("ffcx") as top:
        (folder := top / "ffcx").mkdir(exist_ok=True)
        sound = _cache().sound_modules
        # FFCx would wait for whoever left a module unfinished, but under the lock that process is dead.
        for module, files in _modules_in(folder, but=sound).items():
            if _is_sealed(files):
                sound.add(module)
            else:
                for path in files.values():
                    path.unlink(missing_ok=True)
        try:
            yield {"cache_dir": folder, "timeout": 1}
        except Exception as error:
            if type(error).__module__.startswith(("cffi", "distutils", "setuptools")):
                raise _ffcx_failure(error) from None
            raise
        for files in _modules_in(folder, but=sound).values():
            if files.keys() >= {"so", "cached"}:
                files["cached"].write_text(_checksum(files["so"]))


def _modules_in(folder: Path, but: set[str]) -> dict[str, dict[str, Path]]:
    """The files of each of FFCx's modules, by their endings."""
    modules: dict[str, dict[str, Path]] = {}
    for name in os.listdir(folder):  # noqa: PTH208
        module, *endings = name.split(".")
        if module.startswith("libffcx_") and endings and module not in but:
            modules.setdefault(module, {})[endings[-1]] = folder / name
    return modules


def _is_sealed(files: dict[str, Path]) -> bool:
    """FFCx takes a module for ready if it has a .c and a .c.cached. The latter is given the library's checksum."""
    return files.keys() >= {"c", "so", "cached"} and files["cached"].read_bytes() == _checksum(files["so"]).encode()


def _ffcx_failure(error: Exception) -> InputError:
    _compiler()
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return InputError("Python's C headers are missing.", "Install them (`apt-get install python3-dev`).")
    return InputError(f"DOLFINx could not compile a form: {error}.", "Check the compiler, or name another in CC.")
