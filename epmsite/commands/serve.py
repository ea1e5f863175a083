"""`epm serve`: run the web application, and its jobs too unless `epm worker` does that."""

from argparse import ArgumentParser, Namespace
from typing import Any

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from epmsite.commands import CommandError
from epmsite.commands.database import open_database
from epmsite.text import gettext as _

LOOPBACK = "127.0.0.1"
# A server that is given one of these listens on every address of its machine.
WILDCARD_HOSTS = ("0.0.0.0", "::")
DEFAULT_PORT = 8000
MAX_PORT = 65535
REQUEST_THREADS = 8
# With HTTPS, a proxy stands in front of EPM and says how the browser connected.
PROXY_OPTIONS = {"trusted_proxy": "*", "trusted_proxy_headers": {"x-forwarded-proto", "x-forwarded-for"}}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("--host", default=LOOPBACK, help=_("The address to listen on. The default is %(default)s."))
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, help=_("The port to listen on. The default is %(default)s.")
    )


def run(arguments: Namespace) -> int:
    """Serve until the process is stopped."""
    if not 0 <= arguments.port <= MAX_PORT:
        raise CommandError(_("--port must be from 0 to {highest}.").format(highest=MAX_PORT))
    open_database()
    # Models can be imported only after Django has started.
    from epmsite.accounts.first_start import setup_path
    from epmsite.jobs.running import wake_workers

    server = _create_server(arguments.host, arguments.port)
    settings.ALLOWED_HOSTS.append(_host_in_url(arguments.host))
    # With port 0, the system has chosen a free port.
    port = getattr(server, "effective_port", arguments.port)
    address = _browser_address(arguments.host, port)
    greeting = _("EPM is at {address} and its data folder is {folder}. Press Ctrl-C to stop it.")
    print(greeting.format(address=f"{address}/", folder=settings.DATA_DIR), flush=True)
    if path := setup_path():
        instruction = _("Create the administrator with this one-time link:")
        print(f"\n{instruction}\n\n  {address}{path}\n", flush=True)
    wake_workers()
    server.run()
    return 0


def _create_server(host: str, port: int) -> Any:
    proxy_options = PROXY_OPTIONS if settings.HTTPS else {}
    try:
        return waitress.create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=REQUEST_THREADS,
            max_request_body_size=settings.MAX_REQUEST_BYTES,
            **proxy_options,
        )
    except (OSError, ValueError) as error:
        text = _("Cannot listen on {host}, port {port}: {error}. Choose another with --host or --port.")
        raise CommandError(text.format(host=host, port=port, error=error)) from None


def _host_in_url(listening_host: str) -> str:
    """Return the host by which a browser on this machine reaches the server."""
    if listening_host in WILDCARD_HOSTS:
        return LOOPBACK
    is_ipv6 = ":" in listening_host
    return f"[{listening_host}]" if is_ipv6 else listening_host


def _browser_address(listening_host: str, port: int) -> str:
    """Return the address to tell people. It uses the server's public name if that name leads to it."""
    if settings.PUBLIC_HOSTS:
        # In Django's list of hosts, a leading dot stands for all subdomains and a star for any name.
        public_name = settings.PUBLIC_HOSTS[0].lstrip(".")
        if settings.HTTPS:
            return f"https://{public_name}"
        if listening_host in WILDCARD_HOSTS and public_name != "*":
            return f"http://{public_name}:{port}"
    return f"http://{_host_in_url(listening_host)}:{port}"
