"""Keep the compiled kernel between runs, and load it. That takes a tenth of the time of importing numba."""

import ctypes
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from mmrsp.support.deadline import Deadline

ENTRY = "mmrsp_perform"
SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
Compiled = Callable[[int, int, int, int], int]
_LOCK = threading.Lock()
_loaded: list[Any] = []  # the function, and the engine that holds its code


def machine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    features = binding.get_host_cpu_features().flatten()
    return target.create_target_machine(binding.get_host_cpu_name(), features, opt=3, codemodel="jitdefault", jit=True)


@cache
def _name() -> str:
    """The code is good for these sources, this LLVM and this processor."""
    import llvmlite
    from llvmlite import binding

    digest = hashlib.sha256(f"{llvmlite.__version__} {binding.get_host_cpu_features().flatten()}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return f"kernel-{digest.hexdigest()[:20]}.o"


def _folders() -> list[Path]:
    """The first that can be written holds the code. In a shared place, only a folder of the user's own is trusted."""
    if chosen := os.environ.get("MMRSP_CACHE"):
        return [Path(chosen)]
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folders = [Path(__file__).with_name("__pycache__"), Path(home, "mmrsp")]
    with suppress(OSError, AttributeError):
        (shared := Path(tempfile.gettempdir(), f"mmrsp-cache-{os.getuid()}")).mkdir(0o700, exist_ok=True)
        folders += [shared] * (shared.lstat().st_uid == os.getuid() and not shared.lstat().st_mode & 0o022)
    return folders


def find() -> bytes | None:
    """Each file starts with the checksum of the rest, since damaged code would crash the process."""
    for folder in _folders():
        with suppress(OSError):
            if (data := (folder / _name()).read_bytes())[:32] == hashlib.sha256(data[32:]).digest():
                return data[32:]
    return None


def store(code: bytes) -> None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (partial := folder / f"{_name()}.{os.getpid()}").write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(folder / _name())
            return


@contextmanager
def locked() -> Iterator[None]:
    """So that a batch's workers compile once between them."""
    from filelock import FileLock

    with ExitStack() as stack:
        for folder in _folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(folder / "kernel.lock"))
                break
        yield


def load(code: bytes | None = None) -> Compiled | None:
    """The compiled `perform`, which takes the address of a state's layout, or None if there is none yet."""
    from llvmlite import binding

    with _LOCK:
        if not _loaded and (code := code or find()):
            engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine())
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _loaded.extend([SIGNATURE(engine.get_function_address(ENTRY)), engine])
    return _loaded[0] if _loaded else None


def _compiler(*words: str, out: int) -> subprocess.Popen[bytes]:
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    env["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
    command = [sys.executable, "-P", "-m", "ga.kernel.build", *words]
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(command, stdin=nowhere, stdout=out, stderr=nowhere, env=env, start_new_session=True)


def compile_now(deadline: Deadline) -> Compiled | None:
    """None if the deadline comes first, or if the compiler fails."""
    with suppress(OSError), _compiler("--print", out=subprocess.PIPE) as process:
        try:
            while not deadline.passed:
                with suppress(subprocess.TimeoutExpired):
                    code = process.communicate(timeout=0.05)[0]
                    return load(None if process.returncode else code)
        finally:
            process.kill()
    return None


@cache
def compile_meanwhile() -> None:
    """Start the compiler, once, and leave it to finish by itself."""
    with suppress(OSError):
        threading.Thread(target=_compiler(out=subprocess.DEVNULL).wait, daemon=True).start()
