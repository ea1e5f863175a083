from argparse import ArgumentParser, Namespace

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from epmsite.commands import CommandError
from epmsite.commands.database import open_database
from surveys.files.sheets.limits import MAX_BYTES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on; default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")


def run(arguments: Namespace) -> int:
    if not 0 <= arguments.port <= 65535:
        raise CommandError("--port should be from 0 to 65535.")
    open_database()
    # Models can be imported only once Django has started.
    from epmsite.accounts.first_start import setup_path
    from epmsite.jobs.running import wake_workers

    proxy = {"trusted_proxy": "*", "trusted_proxy_headers": {"x-forwarded-proto", "x-forwarded-for"}}
    try:
        server = waitress.create_server(
            get_wsgi_application(),
            host=arguments.host,
            port=arguments.port,
            threads=8,
            max_request_body_size=MAX_BYTES + 10 * 2**20,
            **(proxy if settings.HTTPS else {}),
        )
    except (OSError, ValueError) as error:
        raise CommandError(
            f"Cannot listen on {arguments.host}, port {arguments.port}: {error}. Choose another with --host or --port."
        ) from None
    host = "127.0.0.1" if arguments.host in ("0.0.0.0", "::") else arguments.host
    host = f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS.append(host)
    address = f"http://{host}:{getattr(server, 'effective_port', arguments.port)}"
    if settings.OWN_HOSTS and (settings.HTTPS or arguments.host in ("0.0.0.0", "::")):
        name = settings.OWN_HOSTS[0].lstrip(".")
        address = f"https://{name}" if settings.HTTPS else address if name == "*" else address.replace(host, name, 1)
    print(f"EPM is at {address}/ and its data folder is {settings.DATA_DIR}. Ctrl-C stops it.", flush=True)
    if path := setup_path():
        print(f"\nCreate the administrator with this one-time link:\n\n  {address}{path}\n", flush=True)
    wake_workers()
    server.run()
    return 0
