"""Dutch: surname particles, the letter IJ, and the citizen service number (BSN)."""

import re

import numpy as np
from numpy.typing import NDArray

from linkage.locales import latin
from linkage.locales.locale import Digits, IdFormat, Locale, NameCustoms, Words, listed
from linkage.locales.spelling import Rule

_BSN_WEIGHTS = np.array([9, 8, 7, 6, 5, 4, 3, 2, -1], dtype=np.int16)
_VAN_DE = re.compile(r"(?i)(?<!\S)v(?:\. ?|/)?d(?:\. ?| )(?=\w\w)")
_VAN = re.compile(r"(?<!\S)v\. ?(?=\w\w)")


def _is_valid(digits: Digits) -> NDArray[np.bool_]:
    """The eleven test."""
    if digits.shape[1] != len(_BSN_WEIGHTS):
        return np.zeros(len(digits), dtype=bool)
    return np.asarray(digits @ _BSN_WEIGHTS % 11 == 0)


def _spell_out_particles(name: str) -> str:
    return _VAN.sub("van ", _VAN_DE.sub("van de ", name))


def _capitalise(word: str) -> str:
    return latin.capitalise(word).replace("Ij", "IJ")


_NAMES = NameCustoms(
    titles={
        # "Mr." is a law degree here, and says nothing of sex.
        "dhr|de heer|meneer|mijnheer": "M",
        "mevr|mevrouw|mw|mej|mejuffrouw|juffrouw|mrs|ms|miss": "F",
        "mr|dr|drs|prof|ir|ing|ds|sgt|kpl|lt|kapt": "",
    },
    doubtful_titles={"heer|hr|jhr|pater|broeder": "M", "jkvr|zuster|zr": "F"},
    everyday_titles={"Dhr. ": "M", "dhr. ": "M", "Mevr. ": "F", "mevr. ": "F", "Mw. ": "F"},
    alias_marker=latin.ALIAS_MARKER + "| roepnaam ",
    other_surname=latin.OTHER_SURNAME + r"|(?:geboren|e/v|w/v) |geb\. ?",
    particles=listed(latin.PARTICLES + ", het, 't, te, in, op, aan, uit, bij, onder, over, el, al"),
    particles_may_follow=True,
    needs_parser="mc.*|ij.*|vd",
    repair=_spell_out_particles,
    capitalise=_capitalise,
)

_SOUNDS = (
    (Rule("ij", "y"), Rule("ph", "f"), Rule("th", "t"), Rule("ck", "k"), Rule("dt", "t")),
    (
        Rule("e[iy]", "y"),
        Rule("uy", "ui"),
        Rule("ae", "aa"),
        Rule("au", "ou"),
        Rule("sch", "s", after="#"),
        Rule("gh", "g"),
        Rule("c", "k", after="[aoulr#]"),
        Rule("ks", "x"),
        Rule("d", "t", before="[^#]", after="#"),
    ),
    # A doubled consonant after a vowel shortens it (Bakker, Baker), so those stay.
    (Rule("ss", "s", before=f"[{latin.CONSONANTS}]"), Rule("nn", "n", after="#")),
)

LOCALE = Locale(
    code="nl",
    names=_NAMES,
    sounds=_SOUNDS,
    months=(
        "januari jan",
        "februari feb febr",
        "maart mrt maa",
        "april apr",
        "mei",
        "juni jun",
        "juli jul",
        "augustus aug",
        "september sep sept",
        "oktober okt",
        "november nov",
        "december dec",
    ),
    date_fillers="e ste de geb maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    sexes={"man mannelijk jongen dhr": "M", "v vrouw vrouwelijk meisje mevr mw": "F"},
    unknown_words=listed(
        "onbekende man, onbekende vrouw, "
        "onbekend,  onbekende, onb, niet bekend, anoniem, geen, nvt, n.v.t., niet ingevuld, "
        "niet opgegeven, geweigerd, naam onbekend, nn"
    ),
    year_words="jaar|jaren|jr|j",
    month_words="maanden|maand|mnd",
    day_words="weken|dagen",
    id_format=IdFormat(length=9, shortest=8, is_valid=_is_valid),
    language="Dutch",
    headers={
        "forename": "voornaam|voornamen|eerste voornaam",
        "surname": "achternaam|familienaam|geslachtsnaam",
        "full_name": "volledige naam|voor en achternaam",
        "name": "naam",
        "surname_particle": "tussenvoegsel|tussenvoegsels|voorvoegsel|voorvoegsels|tussenv.",
        "middle_name": "tweede voornaam|tweede naam",
        "second_surname": "meisjesnaam|tweede achternaam",
        "alias": "bijnaam|roepnaam",
        "mother_forename": "voornaam moeder|naam moeder",
        "sex": "geslacht|sekse|m/v",
        "age": "leeftijd",
        "birth_date": "geboortedatum|geb. datum|geb. dat.|geboren|datum geboorte",
        "birth_day": "geboortedag|geboortedatum dag",
        "birth_month": "geboortemaand|geboortedatum maand",
        "birth_year": "geboortejaar|geboortedatum jaar",
        "national_id": "bsn|burgerservicenummer|sofinummer|bsn nummer|bsn nr",
        "code": "cliëntcode|anonieme code",
        "date": "datum|contactdatum|datum contact|bezoekdatum|opnamedatum|datum opname"
        "|inschrijfdatum|datum aanhouding|aanmelddatum|intakedatum",
        "initials": "voorletters|initialen",
        "email": "e-mailadres",
        "phone": "telefoon|telefoonnummer",
        "address": "adres|straat",
        "house_number": "huisnummer",
        "city": "woonplaats|plaats|stad|gemeente",
        "district": "wijk|stadsdeel",
        "province": "provincie",
        "region": "regio",
        "nationality": "nationaliteit",
        "drug": "middel|hoofdmiddel",
        "urine": "urinetest",
    },
    words=Words(
        common_header="nummer|bron|lijst|instelling|jaar|opmerking",
        relative="vader|moeder",
        form="ddmmjjjj",
        lone_surname="naam",
        birth_header="geb",
        other_date="overl|ontslag|eind",
        list_header="lijst|bron",
        site_header="instelling",
        day="dag",
        month="maand",
        date_part="dag|maand|jaar",
        unit="jaar",
        date_letter="[dmj]",
        total="(?:eind|sub)?totaal|aantal",
        total_opening="totaal |aantal ",
        counted="aantal|personen|cliënten",
        counted_sex="mannen|vrouwen",
        footnote=r"(?:bron|opmerking|pagina)\s*[:.\d]|afgedrukt\b",
        closing=r"(?:handtekening|opgesteld door)\b",
        no_value="onbekend",
        sex="v|man|vrouw",
        title=r"(?:dhr|mevr|mw)\.?",
        name=r"(?:.* )?(?:van|de|den|der|ter|ten)\b.*|.*(?:ij|stra\b).*",
        other_sex="anders|overig",
    ),
)
