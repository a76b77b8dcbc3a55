"""A user of each role, made by the command."""

import json

from click.testing import CliRunner

from amr_scheduler.cli.main import cli
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.directory import Directory

PASSWORD = "correct hörse"


def user_command(path, *arguments, password=PASSWORD):
    arguments = ["user", *map(str, arguments), "--users", str(path)]
    return CliRunner().invoke(cli, arguments, input=f"{password}\n", catch_exceptions=False)


class Accounts:
    def __init__(self, folder):
        self.path = folder / "users.json"
        self.path.touch()

    def add(self, name, role, *places, how=()):
        flags = [word for place in places for word in ("--place", place)]
        output = user_command(self.path, "add", name, "--role", role, *flags, *how, "--json").stdout
        return json.loads(output)

    def bearer(self, name, role, *places):
        return {
            "Authorization": f"Bearer {self.add(name, role, *places, how=['--token'])['token']}"
        }

    def access(self, **more):
        self.warnings = []
        return Access(directory=Directory(self.path, self.warnings.append), **more)


def sign_in(page, name, password=PASSWORD):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")
