"""Writes the option tables of docs/commands.md from the command line itself."""

import inspect

import typer

import kaken2rdf
from kaken2rdf.cli import app
from kaken2rdf.exporting.parquet import documentation
from tests.support.running import ROOT

PAGE = ROOT / "docs/commands.md"
TABLES = ROOT / "docs/tables.md"
MARKER = "<!-- The rest is written by `python -m tests.support.reference`. -->\n"


def commands(group=None, prefix=""):
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if getattr(command, "commands", None):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def _row(parameter):
    is_option = parameter.param_type_name == "option"
    names = ", ".join([*parameter.opts, *parameter.secondary_opts]) if is_option else ""
    usage = f"{names} {parameter.metavar or ''}".strip().replace("|", "\\|")
    shows_default = (
        parameter.default is not None
        and not isinstance(parameter.default, bool)
        and not parameter.required
    )
    return f"| `{usage}` | {parameter.help}{f' Default: `{parameter.default}`.' * shows_default} |"


def _signature(name):
    parameters = inspect.signature(getattr(kaken2rdf, name)).parameters.values()
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in parameters
    ]
    return f"{name}{inspect.Signature(bare)}".replace("=Ellipsis", "=…")


def page():
    lines = ["", "| Function | Returns |", "|---|---|"]
    for name in kaken2rdf.__all__:
        if inspect.isfunction(function := getattr(kaken2rdf, name)):
            lines.append(f"| `{_signature(name)}` | `{function.__annotations__['return']}` |")
    for name, command in commands():
        summary, example = (" ".join(part.split()) for part in command.help.split("Example:"))
        lines += [
            "",
            f"## {name}",
            "",
            summary,
            "",
            f"```sh\n{example}\n```",
            "",
            "| Argument | Meaning |",
            "|---|---|",
        ]
        lines += map(_row, command.params)
    return PAGE.read_text(encoding="utf-8").partition(MARKER)[0] + MARKER + "\n".join(lines) + "\n"


def tables_page():
    return TABLES.read_text(encoding="utf-8").partition(MARKER)[0] + MARKER + documentation()


if __name__ == "__main__":
    TABLES.write_text(tables_page(), encoding="utf-8")
    PAGE.write_text(page(), encoding="utf-8")
