"""Django settings. What differs between installations comes from the environment; see docs/running.md."""

import os
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dj_database_url

from epmsite.data_folder import IS_CHECKOUT, PACKAGE, data_folder, secret_key
from epmsite.refusals import RefusalError


def _choice(name: str, *choices: str) -> str:
    """The first is the default."""
    if (value := os.environ.get(name) or choices[0]) not in choices:
        raise RefusalError(f"{name} is {value}, but should be {' or '.join(choices)}.")
    return value


DATA_DIR = data_folder()
# A wheel carries the templates and static files inside the package.
ASSETS_DIR = PACKAGE.parent if IS_CHECKOUT else PACKAGE

SECRET_KEY = secret_key(DATA_DIR)
DEBUG = False
OWN_HOSTS = os.environ.get("EPM_ALLOWED_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *OWN_HOSTS]

# The production settings. A proxy ends the HTTPS connection, and `epm serve` believes its headers.
HTTPS = _choice("EPM_HTTPS", "0", "1") == "1"
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 180 * 24 * 3600 * HTTPS
SECURE_REDIRECT_EXEMPT = ["^health/$"]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "ninja",
    "epmsite.accounts",
    "epmsite.jobs",
    "epmsite.ui",
    "surveys",
    "estimation",
]
MIDDLEWARE = [
    "epmsite.serving.content_security_policy",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "epmsite.accounts.roles.RoleMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
# A trawl's grid posts a field for every cell.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 250
# Who runs the jobs: "threads" of each web process, or a "separate" `epm worker`. Tests run them "inline".
WORKER = _choice("EPM_WORKER", "threads", "separate")
ROOT_URLCONF = "epmsite.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

_SQLITE = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "epm.sqlite3"}
_URL = os.environ.get("DATABASE_URL")
try:
    DATABASES: dict[str, Any] = {
        "default": dj_database_url.parse(_URL, conn_max_age=60, conn_health_checks=True) if _URL else _SQLITE
    }
except ValueError:
    raise RefusalError("DATABASE_URL should read like postgresql://user:password@host/database.") from None
if _PASSWORD_FILE := os.environ.get("EPM_DATABASE_PASSWORD_FILE"):
    DATABASES["default"]["PASSWORD"] = Path(_PASSWORD_FILE).read_text().strip()
if DATABASES["default"]["ENGINE"] == _SQLITE["ENGINE"]:
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-16000",
        # Writers queue for the lock at the start, and do not fail halfway through.
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By both, so that one person's slips lock out neither a laboratory that shares an address, nor anyone elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME = 5, timedelta(minutes=10)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"

LANGUAGE_CODE = "en"
TIME_ZONE = "UTC"
USE_TZ = True

_PLOTLY = find_spec("plotly")
assert _PLOTLY
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static", ("plotly", Path(str(_PLOTLY.origin)).parent / "package_data")]
# Files are served from where they were installed, so there is no collection step to forget.
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"timed": {"format": "{asctime} {levelname} {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "timed"}},
    "root": {"handlers": ["console"], "level": "ERROR"},
}
