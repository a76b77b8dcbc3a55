"""Passwords and tokens as the users file keeps them."""

from __future__ import annotations

import hashlib
import hmac
import re
import secrets
from unicodedata import normalize

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 256
PASSWORD_HASH = re.compile(r"scrypt\$(1[0-7])\$([1-8])\$([1-9])\$([0-9a-f]{32})\$([0-9a-f]{64})")
TOKEN_HASH = re.compile(r"sha256\$[0-9a-f]{64}")

# The logarithm of N, r and p: 32 MiB. They are kept with each hash, so that they can be raised.
_COST = 15, 8, 3
_MOST_BYTES = 2**28


def hash_password(password: str) -> str:
    salt = secrets.token_hex(16)
    return "$".join(("scrypt", *map(str, _COST), salt, _scrypt(password, salt, *_COST)))


def is_password(password: str, hashed: str) -> bool:
    """It takes as long without a hash, so that the time tells nobody which names exist."""
    if not (parts := PASSWORD_HASH.fullmatch(hashed)):
        hash_password(password)
        return False
    made = _scrypt(password, parts[4], *map(int, parts.group(1, 2, 3)))
    return hmac.compare_digest(made, parts[5])


def new_token() -> str:
    return f"amr_{secrets.token_hex(32)}"


def hash_token(token: str) -> str:
    """A quick hash will do for 256 random bits."""
    return f"sha256${hashlib.sha256(token.encode(errors='replace')).hexdigest()}"


def _scrypt(password: str, salt: str, log_n: int, r: int, p: int) -> str:
    # A phone and a terminal may spell one accented letter in two ways.
    typed = normalize("NFKC", password).encode(errors="replace")
    return hashlib.scrypt(
        typed, salt=bytes.fromhex(salt), n=2**log_n, r=r, p=p, maxmem=_MOST_BYTES, dklen=32
    ).hex()
