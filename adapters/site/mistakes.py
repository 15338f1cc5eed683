"""What pydantic holds against a site file, in the file's own terms."""

from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from adapters.text.problems import cause, nearest
from scheduler.model.errors import InputError


def mistakes(model: type[BaseModel], error: ValidationError) -> list[str]:
    """Each names its key, and an unknown key gets a suggestion from the `model`."""
    unknown = {detail["loc"][:-1] for detail in error.errors() if detail["loc"][-1:] == ("[key]",)}
    details = (detail for detail in error.errors() if detail["loc"] not in unknown)
    found = (problem for detail in details for problem in _explain(model, detail))
    return list(dict.fromkeys(found))


def _explain(model: type[BaseModel], error: ErrorDetails) -> list[str]:
    inner = error.get("ctx", {}).get("error")
    if isinstance(inner, InputError) and not error["loc"]:
        return list(inner.problems)
    keys = [key for key in error["loc"] if isinstance(key, str) and "[" not in key]
    place = ".".join(keys)
    match error["loc"]:
        case ("areas", int(index), *_):
            place = place.replace("areas", f"areas[{index + 1}]", 1)
    if error["type"] == "extra_forbidden" or error["loc"][-1:] == ("[key]",):
        return [f"{place}: unknown key; {_suggestion(model, keys)}"]
    return [f"{place}: {cause(error)}"]


def _suggestion(model: type[BaseModel], keys: list[str]) -> str:
    known: dict[str, Any] = _keys_of(model)
    for key in keys[:-1]:
        known = _keys_of(known.get(key))
    inner = [name for name, kind in known.items() if keys[-1] in _keys_of(kind)]
    if inner and len(keys) > 1:
        return "it belongs under " + " or ".join(
            f"[{'.'.join([*keys[:-1], name])}]" for name in inner
        )
    homes = [name for name, kind in _keys_of(model).items() if keys[-1] in _keys_of(kind)]
    if homes:
        heading = "[[areas]]" if homes[0] == "areas" else f"[{homes[0]}]"
        return f"it belongs under {heading}"
    close = nearest(keys[-1], known, cutoff=0.5)
    if close:
        return f"did you mean {close}?"
    return f"the keys here are {', '.join(known)}" if known else "remove it"


def _keys_of(kind: Any) -> dict[str, Any]:
    """The keys that a table of this type may hold, each with its own type."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return {f.alias or name: f.annotation for name, f in kind.model_fields.items()}
    arguments = get_args(kind)
    if getattr(kind, "__origin__", None) is dict:
        names = get_args(arguments[0]) or getattr(arguments[0], "__members__", {}).values()
        return {str(name): arguments[1] for name in names}
    return {key: inner for argument in arguments for key, inner in _keys_of(argument).items()}
