"""The connection to a real mosquitto, and its parameters."""

from contextlib import ExitStack

import pytest
from support.mqtt import Listener, Mosquitto, certify, secured, wait_until

from amr_scheduler.errors import InputError
from amr_scheduler.execution.vda5050.state import MAX_BYTES
from amr_scheduler.ros.broker_parameters import broker_at

SECRET = "s3cret: #1"
STATE, OTHER = "uagv/v2/acme/1/state", "uagv/v2/acme/2/state"


@pytest.fixture
def own():
    """Ends a broker or a listener after the test."""
    with ExitStack() as stack:

        def keep(thing):
            stack.callback(thing.kill if isinstance(thing, Mosquitto) else thing.broker.close)
            return thing

        yield keep


def written(folder, content):
    (folder / "login").write_bytes(content.encode() if isinstance(content, str) else content)
    return str(folder / "login")


def test_connects_again_and_sends_nothing_that_was_published_meanwhile(own, tmp_path):
    mosquitto = own(Mosquitto(tmp_path))
    mosquitto.kill()
    listener = own(Listener([STATE], mosquitto.url))
    assert "cannot be reached: Connection refused" in wait_until(lambda: listener.look().faults)[0]
    listener.broker.publish(STATE, b"stale")
    mosquitto.start()
    listener.connected().broker.publish(STATE, b"fresh")
    assert wait_until(lambda: listener.look().messages)[0].payload == b"fresh"


def test_flood_of_large_messages_is_bounded_and_costs_another_vehicle_nothing(own, tmp_path):
    mosquitto = own(Mosquitto(tmp_path))
    listener = own(Listener([STATE, OTHER], mosquitto.url)).connected()
    witness = own(Listener([OTHER], mosquitto.url)).connected()
    listener.broker.publish(OTHER, b"first")
    for payload in [b"small"] * 100 + [b"x" * 2 * MAX_BYTES]:
        listener.broker.publish(STATE, payload)
    listener.broker.publish(OTHER, b"last")
    wait_until(lambda: len(witness.look().messages) == 2)
    wait_until(lambda: [m for m in listener.look().messages if m.payload == b"last"])
    sizes = [len(message.payload) for message in listener.messages]
    assert (listener.messages[0].payload, sizes[-2:]) == (b"first", [MAX_BYTES + 1, 4])


@pytest.mark.parametrize(
    ("password", "trusted", "address", "fault"),
    [
        (SECRET, "broker", "127.0.0.1", None),
        ("s3cret", "broker", "127.0.0.1", "refuses the connection"),
        (SECRET, "stranger", "127.0.0.1", "is not trusted: self"),
        (SECRET, "", "127.0.0.1", "is not trusted: self"),
        (SECRET, "broker", "127.0.0.2", "is not trusted: IP address mismatch"),
    ],
    ids=["right", "wrong password", "other authority", "system's authorities", "other name"],
)
def test_tls_and_password(own, tmp_path, password, trusted, address, fault):
    settings = secured(tmp_path, SECRET)
    certify(tmp_path, "broker", address)
    certify(tmp_path, "stranger")
    url = own(Mosquitto(tmp_path, *settings)).url.replace("mqtt:", "mqtts:")
    files = written(tmp_path, f"fleet:{password}\n"), trusted and tmp_path / f"{trusted}.pem"
    listener = own(Listener([STATE], url, *files))
    first = wait_until(lambda: listener.look().faults)[0]
    assert fault in first if fault else first == ""
    assert "s3cret" not in first


def test_client_certificate(own, tmp_path):
    certificate, key, _ = secured(tmp_path, SECRET)
    ours, _ = certify(tmp_path, "fleet")
    asks = f"cafile {ours}", "require_certificate true", "use_identity_as_username true"
    mosquitto = own(Mosquitto(tmp_path, certificate, key, *asks))
    url = mosquitto.url.replace("mqtt:", "mqtts:")
    without = own(Listener([STATE], url, "", tmp_path / "broker.pem"))
    assert wait_until(lambda: without.look().faults)[0]
    login = written(tmp_path, "certificate: fleet.pem\nkey: fleet.key\n")
    own(Listener([STATE], url, login, tmp_path / "broker.pem")).connected()
    mosquitto.kill()
    mosquitto.settings = certificate, key, "allow_anonymous true"
    mosquitto.start()
    without.connected()


@pytest.mark.parametrize(
    ("content", "password"),
    [
        (f"fleet:{SECRET}\n", SECRET),
        (f"\ufeffusername: fleet\r\npassword: '{SECRET}'\r\n", SECRET),
        (f'{{"username":"fleet","password":"{SECRET}"}}', SECRET),
        ("username: fleet\npassword: 0123\n", "0123"),
    ],
)
def test_credentials_file(tmp_path, content, password):
    broker = broker_at("mqtt://127.0.0.1", written(tmp_path, content))
    assert (broker.credentials.username, broker.credentials.password) == ("fleet", password)
    assert password not in repr(broker)


@pytest.mark.parametrize(
    "content",
    [
        "s3cret",
        "",
        "username: fleet\npassword: s3cret: [\n",
        "username: fleet\ns3cret: x\n",
        "password: s3cret\n",
        "username: fleet\npassword: [s3cret]\n",
        b"fleet:s3cret\xff",
        "fleet:" + "s3cret" * 5000,
    ],
    ids=range(8),
)
def test_bad_credentials_file_is_refused_without_a_word_of_it(tmp_path, content):
    with pytest.raises(InputError, match="must be one line USER:PASSWORD") as refusal:
        broker_at("mqtt://127.0.0.1", written(tmp_path, content))
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["mqtt://fleet:s3cret@127.0.0.1"], "must hold no user or password"),
        (["mqtt://127.0.0.1?password=s3cret"], "must be like"),
        (["127.0.0.1:1883"], "must be like"),
        (["ws://127.0.0.1:80"], "must be like"),
        (["mqtt://127.0.0.1:99999"], "must be like"),
        (["mqtt://"], "must be like"),
        (["mqtt://127.0.0.1", "s3cret"], "cannot be read: No such file"),
        (["mqtt://127.0.0.1", "", __file__], "must begin with mqtts://"),
        (["mqtts://127.0.0.1", "", __file__], "holds no certificate"),
    ],
)
def test_bad_parameter(arguments, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        broker_at(*arguments)
    assert "s3cret" not in str(refusal.value)


def test_usual_ports():
    urls = [broker_at(url).url for url in ("mqtt://localhost", "mqtts://[::1]/")]
    assert urls == ["mqtt://localhost:1883", "mqtts://[::1]:8883"]
