"""Options that commands take as a group, declared once as the fields of a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each argument that is a dataclass as its fields, and gather them for the call.

    A group follows `*` in the signature, since it has no default. A subclass extends a group.

    >>> @dataclasses.dataclass
    ... class Size:
    ...     n: int = 100
    ...     lift: int = 1
    >>> @grouped
    ... def build(name: str, *, size: Size) -> None:
    ...     print(name, size)
    >>> list(inspect.signature(build).parameters)
    ['name', 'n', 'lift']
    >>> build(name="code", n=64, lift=8)
    code Size(n=64, lift=8)
    """
    groups: dict[str, Any] = {}
    parameters = []
    for name, parameter in inspect.signature(command).parameters.items():
        members = [parameter]
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            members = list(inspect.signature(groups[name]).parameters.values())
        parameters += [member.replace(kind=member.KEYWORD_ONLY) for member in members]

    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        gathered = {
            name: group(
                **{field.name: given.pop(field.name) for field in dataclasses.fields(group)}
            )
            for name, group in groups.items()
        }
        command(**given, **gathered)

    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering
