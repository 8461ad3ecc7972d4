"""Reading options, secrets and the broker's settings, from flags or the environment."""

import os
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from keelplan.domain.base import InputError
from keelplan.files.text import read_text

if TYPE_CHECKING:
    from keelplan.runtime.broker.cluster import Cluster

_SWITCH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def given_options(options: Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave."""
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def setting(options: Namespace, name: str) -> str | None:
    """The flag, or else KEELPLAN_ and its name in capitals."""
    given = getattr(options, name, None)
    if given is not None:
        return str(given)
    return os.environ.get(f"KEELPLAN_{name.upper()}", "").strip() or None


def secret(options: Namespace, name: str) -> str | None:
    """From a file or the environment, never from a flag: other users of the machine can read those."""
    path = setting(options, f"{name}_file")
    if path is None:
        return setting(options, name)
    if value := read_text(path).strip():
        return value
    raise InputError(f"{path}: the file is empty")


def cluster_of(options: Namespace) -> "Cluster":
    # Only the commands that use a broker pay for importing its client.
    from keelplan.runtime.broker.cluster import SASL_MECHANISMS, Cluster, Sasl, servers_of, tls_context

    url = setting(options, "broker")
    if url is None:
        raise InputError("give --broker kafka://HOST:PORT, or set KEELPLAN_BROKER")
    ca = setting(options, "broker_ca")
    certificate = setting(options, "broker_cert")
    key = setting(options, "broker_key")
    if key and not certificate:
        raise InputError("--broker-key needs --broker-cert")
    switch = (setting(options, "broker_tls") or "no").lower()
    if switch not in _SWITCH:
        raise InputError(f"KEELPLAN_BROKER_TLS: expected true or false, got {switch!r}")
    tls = tls_context(ca, certificate, key) if _SWITCH[switch] or ca or certificate else None

    sasl = None
    user = setting(options, "sasl_user")
    password = secret(options, "sasl_password")
    mechanism = setting(options, "sasl_mechanism")
    if mechanism or user or password:
        if not (user and password):
            raise InputError("SASL needs --sasl-user, and --sasl-password-file or KEELPLAN_SASL_PASSWORD")
        sasl = Sasl((mechanism or "PLAIN").upper(), user, password)
        if sasl.mechanism not in SASL_MECHANISMS:
            raise InputError(f"--sasl-mechanism: expected one of {', '.join(SASL_MECHANISMS)}, got {mechanism!r}")
    return Cluster(servers_of(url), setting(options, "topic_prefix") or "keelplan", tls, sasl)
