"""The addresses for signing in and out, and for API tokens."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from epmsite.accounts import views

urlpatterns = [
    path("sign-in/", views.SignInView.as_view(), name="sign-in"),
    # Open to all, so that someone with no role can still sign out.
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("tokens/", views.tokens, name="tokens"),
]
