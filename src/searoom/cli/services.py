"""The command services."""

import sys
from typing import Any

import click

from searoom.cli.console import json_option, say, say_json
from searoom.pipeline.trial import try_service
from searoom.services.addresses import mirror
from searoom.services.catalog import SERVICES, service_class


def _described(name: str) -> dict[str, Any]:
    model = service_class(name)
    return {
        "kinds": list(model.KINDS),
        "origin": model.ORIGIN,
        "licence": model.LICENCE,
        "base_url": model.BASE,
        "keys": {
            key: {"required": entry.is_required(), "description": entry.description}
            for key, entry in sorted(model.model_fields.items(), key=lambda item: item[0] == "base_url")
        },
    }


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(SERVICES), metavar="[SERVICE ...]")
@click.option("--check", is_flag=True, help="Make one small request to each, and say which work.")
@json_option
def services(names: tuple[str, ...], check: bool, as_json: bool) -> None:
    """List the public data services that a source may name, or try them."""
    found = {name: _described(name) for name in names or SERVICES}
    if not as_json:
        say("No service has been tried live: searoom was tested only against imitations of them.")
        if base := mirror():
            say(f"Requests go to the mirror {base}.")
    for name, entry in found.items():
        if check:
            entry["works"], entry["answer"] = try_service(name)
        if check and not as_json:
            say(f"{name:<15} {'works' if entry['works'] else 'FAILS'}: {entry['answer']}")
        elif not as_json:
            say(f"\n{name} (kind {' or '.join(entry['kinds'])}): {entry['origin']}\n  {entry['base_url']}")
            for key, about in entry["keys"].items():
                say(f"  {key}{' (required)' * about['required']}: {about['description']}")
    if as_json:
        say_json(found)
    if check and not all(entry["works"] for entry in found.values()):
        sys.exit(1)
