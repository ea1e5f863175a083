"""The page on which a person makes and revokes their own API tokens."""

import secrets
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from epmsite.accounts.models import Token
from epmsite.accounts.roles import REPORTS, allow
from surveys.forms.fields import text_field
from surveys.laboratory.labels import record_number


class TokenForm(forms.Form):
    name = text_field("What it is for", 100, required=True)


@allow(REPORTS)
@never_cache
def tokens(request: Any) -> HttpResponse:
    if "revoke" in request.POST:
        request.user.tokens.filter(pk=record_number(request.POST["revoke"])).delete()
        messages.success(request, "Revoked.")
        return redirect("tokens")
    form, secret = TokenForm(request.POST if request.method == "POST" else None), ""
    if form.is_valid():
        secret = f"epm_{secrets.token_urlsafe(32)}"
        request.user.tokens.create(name=form.cleaned_data["name"], digest=Token.digest_of(secret))
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.order_by("-pk")}
    return render(request, "accounts/tokens.html", context)
