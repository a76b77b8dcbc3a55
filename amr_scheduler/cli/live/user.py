"""``amr-scheduler user``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from amr_scheduler.web.dashboard.accounts.user import User

_users_option = click.option(
    "--users", "users_file", type=common.FILE, required=True, help="The file of accounts."
)


@click.group("user")
def command() -> None:
    """Keep the dashboard's accounts. A running dashboard follows each change at once.

    \b
    Example:
      amr-scheduler user add olga --users users.json --role operator
    """


@command.command("add")
@click.argument("name")
@_users_option
@click.option("--role", type=click.Choice(["viewer", "ward", "operator"]), required=True)
@click.option(
    "--place", "places", multiple=True, metavar="PLACE", help="A ward's own. It may be repeated."
)
@click.option("--token", "has_token", is_flag=True, help="For a program: print a token, once.")
@click.option("--proxy", "is_by_proxy", is_flag=True, help="Signed on by the hospital's proxy.")
@click.option("--replace", "may_replace", is_flag=True, help="Replace an account of this name.")
@click.option("--site", "site_file", type=common.FILE, help="A site file, to check the places.")
@common.json_option
def add(
    name: str,
    users_file: Path,
    role: str,
    places: tuple[str, ...],
    has_token: bool,
    is_by_proxy: bool,
    may_replace: bool,
    site_file: Path | None,
    as_json: bool,
) -> None:
    """Add an account. It asks for a password, or reads one line from a pipe.

    \b
    Example:
      amr-scheduler user add ann --users users.json --role ward --place icu_a
    """
    from dataclasses import replace

    from amr_scheduler.web.dashboard.accounts import hashes
    from amr_scheduler.web.dashboard.accounts.user import Role, User
    from amr_scheduler.web.dashboard.accounts.users_file import (
        Users,
        changing,
        checked,
        key_of,
        read_users,
    )

    def require_free(users: Users) -> None:
        if key_of(name) in users and not may_replace:
            raise InputError(f"{users_file} has a user {name!r} already; add --replace")

    if has_token and is_by_proxy:
        raise InputError("give either --token or --proxy")
    user = checked(User(name, Role[role.upper()], _known(places, site_file)))
    # Also before the password, which nobody wants to type twice for nothing.
    require_free(read_users(users_file) if users_file.exists() else {})
    token = hashes.new_token() if has_token else None
    if token:
        user = replace(user, token=hashes.hash_token(token))
    elif not is_by_proxy:
        user = replace(user, password=hashes.hash_password(_password()))
    with changing(users_file) as users:
        require_free(users)
        users[key_of(name)] = user
    if as_json:
        common.print_json(_entry(user) | ({"token": token} if token else {}))
    elif token:
        click.echo(token)
        common.tell("note: only its hash is kept, so it cannot be shown again")
    else:
        click.echo(f"{name} is added")


@command.command("remove")
@click.argument("name")
@_users_option
@common.json_option
def remove(name: str, users_file: Path, as_json: bool) -> None:
    """Remove an account, which ends its sessions and its token."""
    from amr_scheduler.web.dashboard.accounts.users_file import changing, key_of, read_users

    read_users(users_file)
    with changing(users_file) as users:
        if (user := users.pop(key_of(name), None)) is None:
            hint = did_you_mean(name, (other.name for other in users.values()))
            raise InputError(f"{users_file} has no user {name!r:.80}{hint}")
    if as_json:
        common.print_json(_entry(user))
    else:
        click.echo(f"{user.name} is removed")


@command.command("list")
@_users_option
@common.json_option
def show(users_file: Path, as_json: bool) -> None:
    """List the accounts, without their hashes."""
    from amr_scheduler.cli.tables import LongTable, console
    from amr_scheduler.web.dashboard.accounts.users_file import read_users

    users = [user for _, user in sorted(read_users(users_file).items())]
    if as_json:
        common.print_json({"users": list(map(_entry, users))})
    elif users:
        rows = LongTable("Name", "Role", "Signs in by", "Places")
        for user in users:
            rows.add_row((user.name, user.role.word, user.sign_in, ", ".join(user.places)))
        rows.print_to(console())
    else:
        click.echo("No users.")


def _entry(user: User) -> dict[str, Any]:
    return {
        "name": user.name,
        "role": user.role.word,
        "places": user.places,
        "sign_in": user.sign_in,
    }


def _known(places: tuple[str, ...], site_file: Path | None) -> tuple[str, ...]:
    if not all(place.strip() for place in places):
        raise InputError("--place is empty; give a place of the site")
    if site_file:
        from amr_scheduler.formats.site.site_file import load_site
        from amr_scheduler.hospital.names import Names

        known = load_site(site_file).places
        places = tuple(map(Names(known).spelling, places))
        for place in places:
            if place not in known:
                raise InputError(f"{site_file} has no place {place!r}{did_you_mean(place, known)}")
    return tuple(dict.fromkeys(places))


def _password() -> str:
    from amr_scheduler.web.dashboard.accounts.hashes import LONGEST_PASSWORD, SHORTEST_PASSWORD

    if sys.stdin.isatty():
        password = click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline(4 * LONGEST_PASSWORD).rstrip("\r\n").removeprefix("\ufeff")
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            f"a password must have {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters"
        )
    return str(password)
