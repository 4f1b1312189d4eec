"""How much memory this process can still take."""

from pathlib import Path

_CGROUP_ROOT = Path("/sys/fs/cgroup")
# Limit, usage, and the entry of memory.stat for cache that the kernel can drop.
_CGROUP_V2 = ("memory.max", "memory.current", "inactive_file")
_CGROUP_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")


def free_memory() -> int:
    """Bytes left under the tightest of the machine, the container and `ulimit -v`."""
    import psutil

    free = [psutil.virtual_memory().available, *_cgroup_free()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        if limit != psutil.RLIM_INFINITY:
            free.append(limit - process.memory_info().vms)
    return max(0, min(free))


def format_bytes(size: float) -> str:
    """A size for a message, such as `1.5 GB`."""
    if size >= 1e15:
        return f"10^{len(str(int(size))) - 1} bytes"
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:.3g} {unit}"
    return f"{size:.0f} bytes"


def _cgroup_free() -> list[int]:
    """The bytes left under each control group of this process, such as a container's."""
    try:
        memberships = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    free = []
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        group = Path(path.lstrip("/"))
        for level in (group, *group.parents):
            folder = _CGROUP_ROOT / controllers / level
            try:
                free.append(_free_in(folder, *(_CGROUP_V1 if controllers else _CGROUP_V2)))
            except (OSError, ValueError):
                continue  # no limit at this level
    return free


def _free_in(folder: Path, limit: str, usage: str, cache: str) -> int:
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    used = int((folder / usage).read_text()) - int(statistics.get(cache, 0))
    return int((folder / limit).read_text()) - used
