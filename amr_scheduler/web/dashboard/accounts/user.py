"""A user, and what each role may do."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site


class Role(IntEnum):
    """Each may do all that those before it may."""

    VIEWER = 1
    WARD = 2
    OPERATOR = 3

    @property
    def word(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    places: tuple[str, ...] = ()
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    """Both are hashes. With neither, only the hospital's proxy can sign the user on."""

    @property
    def sign_in(self) -> str:
        return "password" if self.password else "token" if self.token else "proxy"

    def places_in(self, site: Site) -> list[str]:
        """Return those of its places that the site has, as the site spells them."""
        spelt = map(Names(site.places).spelling, self.places)
        return [place for place in spelt if place in site.places]

    def acts_for(self, place: str, site: Site) -> bool:
        return self.role == Role.OPERATOR or (
            self.role == Role.WARD and place in self.places_in(site)
        )

    def may_touch(self, request: Request, site: Site) -> bool:
        ends = map(Names(site.places).spelling, (request.origin_in(site), request.destination))
        return any(self.acts_for(place, site) for place in ends)


# No account's name begins with a bracket, so the audit trail cannot confuse one with these.
TOKEN_HOLDER = User("(token_file)", Role.OPERATOR)
ANYBODY = User("(dashboard)", Role.OPERATOR)
"""On a dashboard without accounts or a token, which only its own computer reaches."""
