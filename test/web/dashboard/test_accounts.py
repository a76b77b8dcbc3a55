"""The users file, signing in, and the proxy's sign-on."""

import json
import shutil
import ssl
import subprocess
from http.client import HTTPSConnection
from urllib.parse import urlencode, urlsplit

import pytest
from support.accounts import PASSWORD, user_command
from support.http import call
from support.sites import ROOT, THREE_WARDS

from amr_scheduler.errors import InputError
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.directory import Directory
from amr_scheduler.web.dashboard.accounts.hashes import hash_password, is_password
from amr_scheduler.web.dashboard.accounts.users_file import read_users
from amr_scheduler.web.dashboard.server import tls_context

FORM = {"Content_Type": "application/x-www-form-urlencoded"}


def sign_in(url, name, password=PASSWORD, place="", **headers):
    body = urlencode({"name": name, "password": password, "place": place}).encode()
    return call(url + "ui/sign-in", body, **FORM, **headers)


def cookie_of(answer):
    return {"Cookie": answer.headers["Set-Cookie"].partition(";")[0]}


def test_file_holds_only_salted_hashes_and_only_its_owner_reads_it(tmp_path, accounts):
    path = tmp_path / "new.json"
    for name in ("ann", "bob"):
        user_command(
            path, "add", name, "--role", "ward", "--place", "Ward 1", "--site", THREE_WARDS
        )
    made = user_command(path, "add", "lab", "--role", "viewer", "--token", "--json")
    text, users = path.read_text(), read_users(path)
    assert json.loads(made.stdout)["token"][4:] not in text
    assert PASSWORD.split()[0] not in text
    assert users["ann"].password != users["bob"].password
    assert path.stat().st_mode & 0o777 == 0o600
    path.chmod(0o640)
    user_command(path, "remove", "BOB")
    assert path.stat().st_mode & 0o777 == 0o640
    assert json.loads(user_command(path, "list", "--json").stdout)["users"] == [
        {"name": "ann", "role": "ward", "places": ["ward_1"], "sign_in": "password"},
        {"name": "lab", "role": "viewer", "places": [], "sign_in": "token"},
    ]


def test_file_of_format_1_lets_its_users_in(serve):
    directory = Directory(ROOT / "test" / "format_1" / "users.json")
    access = Access(directory=directory, user_header="X-User", trusted_proxies=["127.0.0.1"])
    url = serve(access=access).url
    assert sign_in(url, "ann").headers["Location"] == "/ward/ward_1"
    assert call(url + "api/state", Authorization=f"Bearer amr_{'7' * 64}").status == 200
    order = {"robot": "amr1", "in_service": False}
    assert call(url + "api/robot", order, X_User="olga@example.org").status == 200


def test_password_is_the_same_however_its_accents_are_typed():
    hashed = hash_password("h\u00f6rse and cart")
    assert hashed.startswith("scrypt$15$8$3$")
    assert is_password("ho\u0308rse and cart", hashed)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("add ANN --role viewer", "has a user 'ANN' already; add --replace"),
        ("add bob --role ward", "needs a place"),
        ("add bob --role viewer --place ward_1", "only a ward has places"),
        (f"add bob --role ward --place ward1 --site {THREE_WARDS}", "did you mean 'ward_1'"),
        ("add (token_file) --role viewer", "the audit trail itself"),
        ("add a\x07b --role viewer", "printable"),
        ("add bob --role viewer", "must have 8 to 256 characters"),
        ("remove anne", "did you mean 'ann'"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_command_names_its_cause_and_changes_nothing(accounts, arguments, cause):
    accounts.add("ann", "viewer")
    before = accounts.path.read_text()
    with pytest.raises(InputError, match=cause):
        user_command(accounts.path, *arguments.split(" ", 7), password="short")
    assert accounts.path.read_text() == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format: 1", "not JSON"),
        ("[]", "no 'users'"),
        ('{"format": 2, "users": {}}', "reads format 1"),
        ('{"format": 1, "users": {"a": {"role": ["admin"]}}}', "needs a role"),
        ('{"format": 1, "users": {"a": {"role": "ward", "places": "icu"}}}', "a list"),
        ('{"format": 1, "users": {"a": {"role": "viewer", "password": "secret"}}}', "no hash"),
    ],
)
def test_file_that_is_no_users_file_is_named_and_left_alone(accounts, text, cause):
    accounts.path.write_text(text)
    with pytest.raises(InputError, match=f"users file .*{cause}"):
        accounts.add("ann", "viewer")
    assert accounts.path.read_text() == text


def test_signing_in_leads_to_the_own_ward_and_signing_out_ends_the_session(serve, accounts):
    accounts.add("ann", "ward", "ward_1")
    url = serve(access=accounts.access()).url
    assert sign_in(url, "ann", place="ward_2").headers["Location"] == "/ward/ward_2"
    assert sign_in(url, "ann", place="//elsewhere.example").headers["Location"] == "/"
    answer = sign_in(url, " Ann")
    assert (answer.headers["Location"], answer.status) == ("/ward/ward_1", 303)
    assert {"HttpOnly", "SameSite=Lax"} <= set(answer.headers["Set-Cookie"].split("; "))
    cookie = cookie_of(answer)
    assert call(url + "api/state", **cookie).status == 200
    call(url + "ui/sign-out", b"", **cookie)
    assert call(url + "api/state", **cookie).status == 401


def test_nothing_but_a_password_signs_in_under_a_name(serve, accounts):
    token = accounts.bearer("lab", "operator")["Authorization"].split()[1]
    accounts.add("sso", "operator", how=["--proxy"])
    access = accounts.access()
    url = serve(access=access).url
    tries = (("lab", token), ("lab", ""), ("sso", ""), ("unknown", PASSWORD))
    assert {sign_in(url, *one).status for one in tries} == {401}
    # There is no token_file, so its token is empty.
    assert call(url + "ui/sign-in", b"token=", **FORM).status == 401
    for header in (
        {"Authorization": "Bearer "},
        {"Cookie": f"{access.token_cookie}={access.cookie}"},
    ):
        assert call(url + "api/state", **header).status == 401


def test_removed_user_is_out_at_once_and_a_new_role_counts_at_once(serve, accounts):
    accounts.add("ann", "operator")
    token = accounts.bearer("lab", "operator")
    url = serve(access=accounts.access()).url
    cookie, order = cookie_of(sign_in(url, "ann")), {"destination": "ward_1"}
    assert [call(url + "api/submit", order, **h).status for h in (cookie, token)] == [200, 200]
    accounts.path.write_text(accounts.path.read_text().replace('"operator"', '"viewer"'))
    assert [call(url + "api/submit", order, **h).status for h in (cookie, token)] == [403, 403]
    for name in ("ann", "lab"):
        user_command(accounts.path, "remove", name)
    accounts.add("ann", "operator")
    assert [call(url + "api/state", **h).status for h in (cookie, token)] == [401, 401]


def test_while_the_file_is_broken_nobody_gets_in_and_health_says_so(serve, accounts):
    accounts.add("ann", "viewer")
    url, good = serve(access=accounts.access()).url, accounts.path.read_text()
    cookie = cookie_of(sign_in(url, "ann"))
    accounts.path.write_text(good[:-9])
    assert call(url + "api/state", **cookie).status == 401
    assert call(url + "health").json["users_file"] is False
    assert len(accounts.warnings) == 1
    accounts.path.write_text(good)
    assert call(url + "api/state", **cookie).status == 200


@pytest.mark.parametrize(("hours", "calls"), [(13, 1), (10, 73)], ids=["idle", "old"])
def test_session_ends(serve, accounts, hours, calls):
    accounts.add("ann", "viewer")
    now = [0.0]
    url = serve(access=accounts.access(), clock=lambda: now[0]).url
    cookie = cookie_of(sign_in(url, "ann"))
    for left in reversed(range(calls)):
        now[0] += 3600 * hours
        assert call(url + "api/openapi.json", **cookie).status == (200 if left else 401)


def test_guessing_is_slowed_and_shuts_out_nobody_else(serve, accounts):
    accounts.add("ann", "viewer")
    accounts.add("bob", "viewer")
    token, now = accounts.bearer("lab", "viewer"), [0.0]
    url = serve(access=accounts.access(trusted_proxies=["127.0.0.1"]), clock=lambda: now[0]).url
    assert [sign_in(url, "ann", f"guess {n}").status for n in range(6)] == [401] * 5 + [429]
    refusal = sign_in(url, "ANN")
    assert (refusal.status, refusal.headers["Retry-After"]) == (429, "30")
    assert [sign_in(url, "bob").status for _ in range(7)] == [303] * 7
    assert sign_in(url, "ann", X_Forwarded_For="127.0.0.1, 192.0.2.9").status == 303
    from_many = [sign_in(url, "ann", "x", X_Forwarded_For=f"192.0.2.{n}") for n in range(16)]
    assert [answer.status for answer in from_many] == [401] * 15 + [429]
    now[0] += 30
    assert sign_in(url, "ann").status == 303

    wrong = [call(url + "api/state", Authorization=f"Bearer {n}").status for n in range(31)]
    assert wrong == [401] * 30 + [429]
    assert call(url + "api/state", **token).status == 200


@pytest.mark.parametrize(
    ("proxy", "statuses"), [("127.0.0.0/8", [200, 403, 401]), ("192.0.2.1", [401] * 3)]
)
def test_header_names_the_user_only_from_a_trusted_proxy(serve, accounts, proxy, statuses):
    accounts.add("ann@example.org", "ward", "ward_1", how=["--proxy"])
    url = serve(access=accounts.access(user_header="X-User", trusted_proxies=[proxy])).url
    order, lie = {"id": "rx", "destination": "ward_1"}, {"X_Forwarded_For": proxy}
    names = ("Ann@example.org", "stranger", "")
    assert [call(url + "api/submit", order, X_User=n, **lie).status for n in names] == statuses
    if statuses[0] == 200:
        assert (
            call(url + "api/requests/rx", X_User=names[0]).json["requested_by"] == names[0].lower()
        )


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"user_header": "X-User"}, "needs 'trusted_proxies'"),
        ({"user_header": "X-User", "trusted_proxies": ["::1"]}, "needs 'users_file'"),
        ({"user_header": "X-User:"}, "no header's name"),
        ({"trusted_proxies": ["proxy.example"]}, "is not like 10.0.0.5"),
        ({"trusted_proxies": ["0.0.0.0/0"]}, "would trust everybody"),
    ],
)
def test_sign_on_that_anybody_could_fake_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        Access(**given)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl, to make a certificate")
def test_tls(serve, accounts, tmp_path):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    make = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    )
    files = ["-out", certificate, "-keyout", key, "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*make.split(), *files], check=True, capture_output=True)
    for pair, cause in (
        ((key, certificate), "in PEM"),
        ((certificate, tmp_path / "no"), "be read"),
    ):
        with pytest.raises(InputError, match=cause):
            tls_context(*pair)
    accounts.add("ann", "viewer")
    url = urlsplit(serve(access=accounts.access(), tls=tls_context(certificate, key)).url)
    connection = HTTPSConnection(url.netloc, context=ssl.create_default_context(cafile=certificate))
    connection.request("POST", "/ui/sign-in", urlencode({"name": "ann", "password": PASSWORD}))
    cookie = connection.getresponse().headers["Set-Cookie"]
    connection.close()
    assert (url.scheme, "Secure" in cookie.split("; ")) == ("https", True)
