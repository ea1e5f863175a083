"""An installation with a row in every table, and a walk through all of its pages."""

import re
from collections import Counter, deque
from dataclasses import replace
from html import unescape
from urllib.parse import urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import resolve, reverse

from epmsite.accounts.models import User
from epmsite.accounts.roles import Role
from estimation import review
from estimation.models import Run
from surveys.files.sheets.archives import zipped
from surveys.files.writing import cruise_files
from surveys.history.undo import undo
from surveys.models import Acceptance, Cruise, SavedMapping
from surveys.profiles import latest_species
from tests.support import edited, in_two_regions, simulated
from tests.web.confirming import save_confirmed
from tests.web.support import Screen, client_of, cruise_set, new_cruise, saved, studied


def typed_cruise(client, other, text="Note", code="C1"):
    """Entered on the screens, with a second reading, a deletion and an undo."""
    cruise = new_cruise(client, code=code)
    tow, gone, back = cruise.tows.order_by("pk")
    Screen(client, "new-region", cruise.pk).save(code=text)
    Screen(client, "new-gear", cruise.pk).save(code=text)
    save_confirmed(Screen(client, "tow", tow.pk), code=text, note=text, ship=text, region=text, temperature_c="29")
    Screen(client, "sort", tow.pk).save({f"total_eggs-{cruise.profile.species_id}": "10", "sorting_note": text})
    Screen(client, "stage", tow.pk).save(stage_3="10", staging_note=text)
    Screen(other, "second-reading", tow.pk).save(stage_4="10", staging_note=text)
    Screen(client, "new-cufessample", cruise.pk).save(code=text, latitude="33", longitude="-120", duration_min="30")
    Screen(client, "new-trawl", cruise.pk).save(code=text, note=text)
    Screen(client, "fish-grid", cruise.trawls.get().pk).save({"fish-0": text, "sex-0": "f", "weight_g-0": "14"})
    for deleted in (gone, back):
        Screen(client, "delete", "tow", deleted.pk).save()
    undo(cruise.change_sets.last(), client.user)
    return cruise


def _imported_cruise(client, text):
    def tows(frame):
        return frame.assign(
            tow=text + frame.tow, region=text + frame.region, left_out=[text, *[None] * (len(frame) - 1)]
        )

    def trawls(frame):
        return frame.assign(trawl=text + frame.trawl, region=text + frame.region)

    species = latest_species()[next(key for key in latest_species() if key.startswith("own"))]
    tables = edited(
        in_two_regions(simulated(tows=60, trawls=8)),
        tows=tows,
        trawls=trawls,
        fish=lambda frame: frame.assign(trawl=text + frame.trawl, fish=text + frame.fish),
    )
    files = cruise_files(replace(tables, code=text, name=text, species=species))
    quoted = text.replace('"', '""')
    files["larvae.csv"] = f'tow,species,length_mm,larvae\n"{quoted}2","{quoted}",2.5,3\n'.encode()
    hydrated = tables.fish[tables.fish.hydrated.fillna(False)].iloc[0]
    names = ",".join(f'"{name.replace(text, quoted)}"' for name in (hydrated.trawl, hydrated.fish))
    files["ovary_samples.csv"] = f"trawl,fish,sample_weight_g,hydrated_oocytes\n{names},0.05,100\n".encode()
    Screen(client, "import").save(uploads=SimpleUploadedFile(f"{text}.zip", zipped(files)))
    return Cruise.objects.get(code=text)


def fill(text="Made up"):
    """With `text` wherever a user may write. The data are simulated or made up. Gives a client with every role."""
    client, other = client_of("first", *Role.values), client_of("second", *Role.values)
    for someone in (client, other):
        Screen(client, "person", someone.user.pk).save(full_name=text)
    Screen(client, "tokens").send(name=text)
    words = dict.fromkeys(("scientific_name", "development.source", "larvae.source", "note"), text)
    words |= {"stages": ",".join(f"{text}{n}" for n in range(11)), "stage_key": f"{text}\n" * 11}
    Screen(client, "new-profile", query="?copy=northern-anchovy").save(
        words, name=f"Own {text}", follicle_classes=f"{text}\n" * 3
    )
    typed, imported = typed_cruise(client, other, text), _imported_cruise(client, text)
    quality = Screen(client, "quality", typed.pk)
    quality.send(finding=re.findall(r'name="finding"\s+value="(\w+)"', quality.text)[0], note=text)
    assert Acceptance.objects.exists()
    SavedMapping.objects.create(name=text, document={"name": text}, saved_by=client.user)
    client.get(reverse("find-jar"), {"cruise": typed.pk})

    run = saved(imported, client.user, given_sex_ratio=0.5, given_sex_ratio_cv=0.1, given_source=text)
    review.submit(run, client.user, text, imported.start_date, text)
    review.approve(Run.objects.get(pk=run.pk), User.objects.get(pk=other.user.pk), f"{text} {text}")
    Screen(client, "new-published", Run.objects.get().review.stock_id).save(
        survey_date="2001-01-01", biomass_t="1000", source=text
    )
    series = cruise_set("historical", imported)
    Screen(client, "edit-set", series.pk).save(name=text)
    saved(series, client.user, "historical")
    plan = studied(client, "stations", name=text, grid="calcofi", last_line="77", objectives=text)
    client.post(reverse("use-study", args=[plan.pk]), {"cruise": typed.pk})
    studied(client, "durations", imported.profile.species.key, name=text, cruise_codes=text)
    Screen(client, "lock", imported.pk).save(reason=text)
    return client


def walk(client, most_of_a_kind=2, skipped=None):
    """Each address that links lead to, with its response. Of many that are alike, a few.

    `skipped` is a regular expression for the paths that are not to be opened.
    """
    waiting, seen, kinds = deque(["/"]), {"/"}, Counter()
    while waiting:
        response = client.get(address := waiting.popleft(), follow=True)
        assert response.status_code == 200, address
        yield address, response
        text = response.text if response["Content-Type"].startswith("text/html") else ""
        for link in re.findall(r'(?:<a [^>]*?href|data-figure-url)="([^"#]+)', text):
            parts = urlsplit(link := urljoin(response.request["PATH_INFO"], unescape(link)))
            if skipped and re.search(skipped, parts.path):
                continue
            kind = resolve(parts.path).view_name, re.sub(r"\d", "", parts.path), parts.query[:9]
            if link not in seen and kinds[kind] < most_of_a_kind:
                seen.add(link)
                kinds[kind] += 1
                waiting.append(link)
