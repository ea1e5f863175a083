"""Django settings. What differs between installations comes from the environment; see docs/running.md."""

import os
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dj_database_url

from epmsite.data_folder import IS_CHECKOUT, PACKAGE_DIR, data_folder, secret_key
from epmsite.refusals import RefusalError
from epmsite.text import gettext as _


def _environment_choice(name: str, *, default: str, alternative: str) -> str:
    """Return an environment variable that has two allowed values."""
    value = os.environ.get(name) or default
    if value not in (default, alternative):
        error = _("{name} is {value}, but should be {default} or {alternative}.")
        raise RefusalError(error.format(name=name, value=value, default=default, alternative=alternative))
    return value


def _environment_megabytes(name: str) -> int | None:
    """Return an environment variable that holds a number of megabytes, or None if it is not set."""
    value = os.environ.get(name, "")
    if value and not (value.isdecimal() and int(value) > 0):
        error = _("{name} is {value}, but should be a whole number of megabytes.")
        raise RefusalError(error.format(name=name, value=value))
    return int(value) if value else None


def _database(data_dir: Path) -> dict[str, Any]:
    """Return the settings of the database that DATABASE_URL names, or else of a SQLite file in the data folder."""
    sqlite_engine = "django.db.backends.sqlite3"
    database: dict[str, Any] = {"ENGINE": sqlite_engine, "NAME": data_dir / "epm.sqlite3"}
    if url := os.environ.get("DATABASE_URL"):
        try:
            database = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
        except ValueError:
            error = _("DATABASE_URL should have the form postgresql://user:password@host/database.")
            raise RefusalError(error) from None
    if password_file := os.environ.get("EPM_DATABASE_PASSWORD_FILE"):
        database["PASSWORD"] = Path(password_file).read_text().strip()
    if database["ENGINE"] == sqlite_engine:
        database["OPTIONS"] = {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-16000",
            # Writers wait for the lock at the start of a transaction, and so do not fail halfway through.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        }
    return database


DATA_DIR = data_folder()
# A wheel carries the templates, static files and translations inside the package.
ASSETS_DIR = PACKAGE_DIR.parent if IS_CHECKOUT else PACKAGE_DIR

SECRET_KEY = secret_key(DATA_DIR)
DEBUG = False
PUBLIC_HOSTS = os.environ.get("EPM_ALLOWED_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *PUBLIC_HOSTS]

# The production settings. A proxy ends the HTTPS connection, and `epm serve` trusts its headers.
HTTPS = _environment_choice("EPM_HTTPS", default="0", alternative="1") == "1"
SECURE_SSL_REDIRECT = HTTPS
SESSION_COOKIE_SECURE = HTTPS
CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = HTTPS
SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = int(timedelta(days=180).total_seconds()) if HTTPS else 0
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
    "epmsite.serving.roomy_stack",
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
# The largest import, with 10 MB more for the rest of its form, so that a slightly larger one gets an explanation.
MAX_REQUEST_BYTES = 110 * 2**20
# Who runs the jobs: "threads" of each web process, or a "separate" `epm worker`. Tests run them "inline".
WORKER = _environment_choice("EPM_WORKER", default="threads", alternative="separate")
# The memory that one job may use. Without it, the limit is a share of the machine's memory.
JOB_MEMORY_MB = _environment_megabytes("EPM_JOB_MEMORY_MB")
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

DATABASES = {"default": _database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# The labels of the apps whose tables a backup holds. It holds no sessions and no jobs.
BACKUP_APPS = ("accounts", "surveys", "estimation")
# The tables whose rows `epm backup` and `epm restore` count for the user.
BACKUP_COUNTED_TABLES = {
    "cruises": "surveys_cruise",
    "tows": "surveys_tow",
    "runs": "estimation_run",
    "people": "accounts_user",
}

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# A lockout is of one username at one address. So wrong passwords do not lock out a whole laboratory that shares an
# address, and nobody can lock a person out from elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=10)
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"

LANGUAGE_CODE = "en"
LOCALE_PATHS = [ASSETS_DIR / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

# plotly.js is served from the installed Python package, which is found without the slow import.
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
