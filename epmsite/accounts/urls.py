from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from epmsite.accounts import views
from epmsite.accounts.tokens import tokens

urlpatterns = [
    path("", views.home, name="home"),
    path("sign-in/", views.SignInView.as_view(), name="sign-in"),
    # Open to all, so that someone with no role can still leave.
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("setup/<str:token>/", views.create_administrator, name="setup"),
    path("password/", views.change_password, name="password"),
    path("tokens/", tokens, name="tokens"),
    path("people/", views.people, name="people"),
    path("people/new/", views.person, name="new-person"),
    path("people/<int:pk>/", views.person, name="person"),
    path("people/<int:pk>/password/", views.reset_password, name="reset-password"),
]
