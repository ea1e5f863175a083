"""Long lists, a page at a time."""

from collections.abc import Callable, Collection
from http import HTTPStatus
from typing import Any, Generic, TypedDict, TypeVar

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja import Schema
from ninja.errors import HttpError
from pydantic import BaseModel, ConfigDict, Field

Item = TypeVar("Item")
Source = TypeVar("Source")

DEFAULT_PAGE_SIZE = 1000
MAX_PAGE_SIZE = 5000
# A much larger offset would overflow the database's integers.
MAX_OFFSET = 2**31


class Paging(Schema):
    """The query parameters that choose a page."""

    model_config = ConfigDict(defer_build=True)

    limit: int = Field(DEFAULT_PAGE_SIZE, ge=1, le=MAX_PAGE_SIZE)
    offset: int = Field(0, ge=0, le=MAX_OFFSET)


class Page(BaseModel, Generic[Item]):
    """One page of a list."""

    model_config = ConfigDict(defer_build=True)

    count: int = Field(description="The number of items on all the pages together")
    next: str | None = Field(description="The address of the next page, or null on the last page")
    items: list[Item]


class PageData(TypedDict, Generic[Item]):
    """What a route returns. django-ninja validates it as the route's `Page`."""

    count: int
    next: str | None
    items: list[Item]


def paginate(
    request: HttpRequest,
    paging: Paging,
    source: "QuerySet[Any, Source] | list[Source]",
    to_items: Callable[[list[Source]], list[Item]],
    filter_names: Collection[str] = (),
) -> PageData[Item]:
    """Return the page of a list that a request asks for.

    Args:
        source: The whole list, in a fixed order.
        to_items: Turns this page's part of `source` into the items of the response.
        filter_names: The route's other query parameters.

    Raises:
        HttpError: If the request has any other parameter. A misspelt filter must not silently give every item.
    """
    unknown_names = set(request.GET) - {*Paging.model_fields, *filter_names}
    if unknown_names:
        error = _("This route has no parameter {name}.").format(name=min(unknown_names))
        raise HttpError(HTTPStatus.UNPROCESSABLE_ENTITY, error)
    count = len(source) if isinstance(source, list) else source.count()
    end = paging.offset + paging.limit
    return PageData(
        count=count,
        next=_address_at_offset(request, end) if end < count else None,
        items=to_items(list(source[paging.offset : end])),
    )


def _address_at_offset(request: HttpRequest, offset: int) -> str:
    query = request.GET.copy()
    query["offset"] = str(offset)
    return request.build_absolute_uri(f"?{query.urlencode()}")
