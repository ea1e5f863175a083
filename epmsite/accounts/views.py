"""The sign-in page, and the page on which people make and revoke their own API tokens."""

import secrets
from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from epmsite.accounts.forms import TokenForm
from epmsite.accounts.models import Token, User, signed_in_user
from epmsite.accounts.roles import REPORTS, allow

TOKEN_RANDOM_BYTES = 32


class SignInView(LoginView):
    """Django's sign-in page. On a new installation, it also says how to get the first account."""

    template_name = "accounts/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        """Tell the template whether anyone has an account."""
        return super().get_context_data(has_accounts=User.objects.exists(), **kwargs)


@allow(REPORTS)
@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    """List the user's tokens. A POST revokes one, or makes one and shows its secret for the only time."""
    user = signed_in_user(request)
    if "revoke" in request.POST:
        # Text that is not a number names no token.
        with suppress(ValueError):
            user.tokens.filter(pk=int(request.POST["revoke"])).delete()
        messages.success(request, _("The token was revoked."))
        return redirect("tokens")
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = ""
    if form.is_valid():
        secret = f"epm_{secrets.token_urlsafe(TOKEN_RANDOM_BYTES)}"
        user.tokens.create(name=form.cleaned_data["name"], digest=Token.digest_of(secret))
        form = TokenForm()
    context = {
        "form": form,
        "secret": secret,
        "tokens": user.tokens.order_by("-pk"),
        "api_address": request.build_absolute_uri("/api/v1/"),
    }
    return render(request, "accounts/tokens.html", context)
