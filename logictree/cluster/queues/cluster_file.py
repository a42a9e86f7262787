"""Reads the YAML file that describes the jobs of a batch queue. Most keys are dask-jobqueue's own."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from logictree.formats.files import InputFiles
from logictree.formats.values import Map, Number, Seq, spelling
from logictree.formats.yaml_file import load_yaml
from logictree.problems import InputError, Position, Problem, suggest

DIRECTIVES = {"slurm": "#SBATCH", "pbs": "#PBS", "sge": "#$", "lsf": "#BSUB"}


@dataclass(frozen=True)
class ClusterFile:
    system: str
    fewest_jobs: int
    most_jobs: int
    scheduler: dict[str, Any]  # where the scheduler listens
    key_folder: str  # where the workers find the run's certificate; empty if the file does not say
    job: dict[str, Any]  # for dask-jobqueue's Job

    @property
    def logs(self) -> str:
        return f"their logs in {self.job.get('log_directory', 'the folder of this run')}"


class _Wrong(Exception):
    """What is wrong with a value, what to do, and the place if it is not the value's own."""

    def __init__(self, message: str, fix: str, position: Position | None = None) -> None:
        self.message, self.fix, self.position = message, fix, position


def _line(value: Any) -> str:
    if value is None or isinstance(value, Map | Seq) or not spelling(value).strip():
        raise _Wrong("this is not a piece of text", "write it in quotes, if it holds a '#' or a ': '")
    if "\n" in spelling(value).strip():
        raise _Wrong("this has more than one line", "write it on one line")
    return spelling(value).strip()


def _word(value: Any) -> str:
    if re.search(r"\s", text := _line(value)):
        raise _Wrong(f"'{text}' has a space, which a job script cannot take here", "choose one with none")
    return text


def _lines(value: Any) -> list[str]:
    if not isinstance(value, Seq):
        return [_line(value)] if not isinstance(value, str) else value.strip().splitlines()
    lines = []
    for item, position in zip(value, value.positions, strict=True):
        try:
            lines.append(_line(item))
        except _Wrong as wrong:
            raise _Wrong(wrong.message, wrong.fix, position) from None
    return lines


def _count(value: Any) -> int:
    if not isinstance(value, Number) or value < 1 or value % 1:
        raise _Wrong(f"'{spelling(value)}' is not a count", "give a whole number, 1 or more")
    return int(value)


def _port(value: Any) -> int:
    if _count(value) > 65535:
        raise _Wrong(f"there is no port {spelling(value)}", "give one up to 65535")
    return int(value)


def _memory(value: Any) -> str:
    size = re.fullmatch(r"([0-9]+\.?[0-9]*) ?[MGT](i?B)?", text := _line(value), re.IGNORECASE)
    if not size or float(size[1]) == 0:
        raise _Wrong(f"'{text}' is not an amount of memory", "give a number and a unit, such as 16 GB")
    return text


def _walltime(pattern: str, form: str, value: Any) -> str:
    if not re.fullmatch(pattern, text := _line(value), re.ASCII):
        raise _Wrong(f"'{text}' is not a wall time of this queue", f"write it as {form}")
    return text


def _lsf_walltime(value: Any) -> str:
    """LSF takes no seconds. Three parts can mean only one thing, so they are rounded up to its two."""
    text = _walltime(r"\d+(:\d+){0,2}", "[hours:]minutes, such as 02:00", value)
    if text.count(":") < 2:
        return text
    hours, minutes, seconds = map(int, text.split(":"))
    return "{:02}:{:02}".format(*divmod(60 * hours + minutes + -(-seconds // 60), 60))


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise _Wrong(f"'{spelling(value)}' is neither true nor false", "give one of them")
    return value


def _system(value: Any) -> str:
    if (name := _line(value).lower()) not in DIRECTIVES:
        raise _Wrong(f"'{value}' is not a queueing system that can be used", suggest(name, DIRECTIVES))
    return name


def _jobs(value: Any) -> tuple[int, int]:
    if not isinstance(value, Map):
        return _count(value), _count(value)
    if "max" not in value or set(value) - {"min", "max"}:
        raise _Wrong("an adaptive size has the keys 'min' and 'max'", "write it as {min: 1, max: 10}")
    fewest, most = _count(value["min"]) if "min" in value else 1, _count(value["max"])
    if fewest > most:
        raise _Wrong(f"min, {fewest}, is above max, {most}", "swap them")
    return fewest, most


_Readers = dict[str, Callable[[Any], Any]]
_REQUIRED = {"system": "slurm", "jobs": "4", "cores": "8", "memory": "16 GB"}
_KEYS: _Readers = {
    "system": _system,
    "jobs": _jobs,
    "memory": _memory,
    "port": _port,
    **dict.fromkeys(("cores", "processes", "death_timeout"), _count),
    **dict.fromkeys(("queue", "job_name", "interface", "host", "log_directory", "local_directory"), _word),
    **dict.fromkeys(("account", "python", "shebang", "shared_temp_directory"), _line),
    **dict.fromkeys(("job_extra_directives", "job_directives_skip"), _lines),
    **dict.fromkeys(("job_script_prologue", "worker_extra_args"), _lines),
}
_HMS = "hours:minutes:seconds, such as 02:00:00"
_KEYS_OF: dict[str, _Readers] = {
    "slurm": {
        "walltime": partial(_walltime, r"(\d+-)?\d+(:\d+){0,2}", _HMS),
        "job_cpu": _count,
        "job_mem": _word,
    },
    "pbs": {"walltime": partial(_walltime, r"\d+(:\d+){0,2}", _HMS), "resource_spec": _line},
    "sge": {"walltime": partial(_walltime, r"\d+(:\d+:\d+)?", _HMS), "resource_spec": _line},
    "lsf": {"walltime": _lsf_walltime, "ncpus": _count, "lsf_units": _word, "use_stdin": _flag},
}
_OTHER_NAMES = {"partition": "queue", "project": "account", "time": "walltime", "n_workers": "jobs"}


def read_cluster_file(path: Path) -> ClusterFile:
    problems: list[Problem] = []
    content = load_yaml(path, InputFiles(), problems)
    if not isinstance(content, Map):
        fix = f"give it the keys {', '.join(_REQUIRED)}"
        raise InputError(*problems, Problem(Position(path), "", "this is not a cluster file", fix))
    values = _read_keys(content, problems)
    for key, example in _REQUIRED.items():
        if key not in content:
            problems.append(Problem(content.position, key, "this key is missing", f"add '{key}: {example}'"))
    if "cores" in values and values["cores"] % values.setdefault("processes", values["cores"]):
        message = f"{values['cores']} cores cannot be shared evenly among {values['processes']} processes"
        problems.append(Problem(content.positions["processes"], "processes", message, "leave it out"))
    if problems:
        raise InputError(*problems)

    system, (fewest, most) = values.pop("system"), values.pop("jobs")
    if "account" in values and system in ("sge", "lsf"):
        values["project"] = values.pop("account")
    if "job_extra_directives" in values:  # they are often pasted from a job script
        lines = values["job_extra_directives"]
        values["job_extra_directives"] = [line.removeprefix(DIRECTIVES[system]).strip() for line in lines]
    scheduler: dict[str, Any] = {key: values.pop(key) for key in ("host", "port") if key in values}
    return ClusterFile(system, fewest, most, scheduler, values.pop("shared_temp_directory", ""), values)


def _read_keys(content: Map, problems: list[Problem]) -> dict[str, Any]:
    system = spelling(content.get("system")).lower()
    anywhere = {key: reader for keys in _KEYS_OF.values() for key, reader in keys.items()}
    readers = _KEYS | _KEYS_OF.get(system, anywhere)
    values = {}
    for key, value in content.items():
        if key in readers:
            try:
                values[key] = readers[key](value)
            except _Wrong as wrong:
                problems.append(
                    Problem(wrong.position or content.positions[key], key, wrong.message, wrong.fix)
                )
        elif key in anywhere:
            problems.append(
                Problem(content.key_positions[key], key, f"{system} has no such setting", "remove it")
            )
        elif key != "note":
            fix = suggest(_OTHER_NAMES.get(key, key), readers)
            problems.append(Problem(content.key_positions[key], key, "this key is not known", fix))
    return values
