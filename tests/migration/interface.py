"""What a program can rely on, a line for each thing: names, arguments, commands, flags, routes.

Run by a release's interpreter, this file prints that release's `interface-NNNN.txt`.
"""

import inspect

import click

from spejdb import engine, store
from spejdb.cli.main import spejdb
from spejdb.store import lexicon, query
from spejdb.web.app import create_app

LEXICON = "extract validate acquire proposals decide accepted_entries abbreviations"


def arguments(name, function):
    try:
        parameters = [
            p for p in inspect.signature(function).parameters.values() if p.name != "self"
        ]
    except (TypeError, ValueError):
        return
    for position, each in enumerate(parameters):
        yield f"{name}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}) at {position}"
        if each.default is not each.empty:
            yield f"{name}({each.name}) optional"


def names(module, listed):
    for short in listed:
        yield (name := f"{module.__name__}.{short}")
        thing = getattr(module, short)
        # Only `query` can make one.
        if thing is not query.Query:
            yield from arguments(name, thing)
        if inspect.isclass(thing):
            inherited = {*dir(tuple), *dir(Exception)} - set(vars(thing))
            for member in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - inherited:
                if not member.startswith("_"):
                    yield f"{name}.{member}"
                    yield from arguments(f"{name}.{member}", getattr(thing, member, None))


def commands(command, line):
    yield line
    for parameter in command.params:
        for flag in [*parameter.opts, *parameter.secondary_opts]:
            yield f"{line} {flag}"
            yield from (f"{line} {flag} {each}" for each in getattr(parameter.type, "choices", ()))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), f"{line} {name}")


def interface():
    lines = {line for each in (engine, store, query) for line in names(each, each.__all__)}
    lines |= {*names(lexicon, LEXICON.split()), *commands(spejdb, "spejdb")}
    return lines | {
        f"{how} {each.path}" for each in create_app(None).routes for how in each.methods
    }


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
