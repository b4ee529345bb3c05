"""Prints docs/reference.md, from the public names and the commands."""

import dataclasses
import functools
import inspect
import re
from typing import Any

import typer

import swarmsweep
from swarmsweep.cli.app import app
from swarmsweep.render.text_table import TextTable

_INTRODUCTION = """\
# Reference

`make docs` writes this page from the code. It lists all that is public: the names that
`import swarmsweep as sw` gives, and the commands. Classes are listed for what they hold and for
annotations. You get their instances from the functions, and never call their constructors."""
_OPAQUE = ("Algorithm", "Optimiser", "Rule")  # they are only passed back to the package


def _prose(thing: Any) -> str:
    """A docstring as Markdown. A paragraph that is laid out in columns stays as it is."""
    paragraphs = (inspect.getdoc(thing) or "").split("\n\n")
    return "\n\n".join(f"```text\n{text}\n```" if "  " in text else text for text in paragraphs)


def _arguments(function: Any) -> list[str]:
    signature = inspect.signature(function)
    plain = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(plain))[1:-1].split(", ")


def _type_name(annotation: Any) -> str:
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    return re.sub(r"(\w+\.)+", "", text.replace("pyarrow.lib.", "Arrow "))


def _call(name: str, function: Any) -> str:
    returned = _type_name(inspect.signature(function).return_annotation)
    line = f"{name}({', '.join(_arguments(function))}) -> {returned}"
    if len(line) > 96:
        listed = "".join(f"    {argument},\n" for argument in _arguments(function))
        line = f"{name}(\n{listed}) -> {returned}"
    return f"```text\n{line}\n```"


def _function_blocks(name: str, function: Any) -> list[str]:
    return [f"### sw.{name}", _call(name, function), _prose(function)]


def _class_blocks(name: str, kind: type) -> list[str]:
    if name in _OPAQUE:
        summary = _prose(kind).partition("\n\n")[0]
        return [f"### {name}", f"{summary}\nIt can be given wherever an algorithm's name can."]
    blocks, attributes, methods = [f"### {name}", _prose(kind)], [], []
    if dataclasses.is_dataclass(kind):
        fields = [field for field in dataclasses.fields(kind) if not field.name.startswith("_")]
        attributes += [f"- `{field.name}`: `{_type_name(field.type)}`" for field in fields]
    for key, member in vars(kind).items():
        if key.startswith("_"):
            continue
        if isinstance(member, property | functools.cached_property):
            attributes.append(f"- `{key}`: {inspect.getdoc(member)}")
        elif inspect.isfunction(member):
            methods += [_call(f"{name}.{key}", member), _prose(member)]
    return [*blocks, "\n".join(attributes), *methods]


def _command_blocks(name: str, command: Any) -> list[str]:
    rows, usage = [], [f"swarmsweep {name}"]
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            shown = (parameter.metavar or parameter.name.upper()).strip("[]")
            usage.append(shown if parameter.required else f"[{shown}]")
        else:
            shown = f"{parameter.opts[0]} {parameter.metavar or ''}".strip()
        rows.append([shown, parameter.help or ""])
    table = TextTable("", ["Argument", "Meaning"], rows, [], (0, 1))
    help = inspect.cleandoc(command.help)
    return [f"### swarmsweep {name}", f"`{' '.join(usage)}`", help, table.markdown()]


def reference_page() -> str:
    public = {name: getattr(swarmsweep, name) for name in swarmsweep.__all__}
    blocks = [_INTRODUCTION, "## Functions"]
    for name, value in public.items():
        if inspect.isfunction(value):
            blocks += _function_blocks(name, value)
    blocks.append("## Classes")
    for name, value in public.items():
        if inspect.isclass(value):
            blocks += _class_blocks(name, value)
    blocks.append("## Commands")
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        blocks += _command_blocks(name, command)
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    print(reference_page(), end="")
