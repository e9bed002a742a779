"""Czech: degrees before and after the name, months in two cases, and the birth number."""

import numpy as np
from numpy.typing import NDArray

from linkage.dates import month_lengths
from linkage.locales import latin
from linkage.locales.locale import Digits, IdFormat, Locale, NameCustoms, Words, listed
from linkage.locales.spelling import Fold, Rule, Undouble

_FIRST_YEAR_WITH_CHECK = 54


def _holder(digits: Digits) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """YYMMDD, with 50 added to a woman's month and 20 more where a day's numbers ran out."""
    year, month, day = (digits[:, at].astype(np.int64) * 10 + digits[:, at + 1] for at in (0, 2, 4))
    year += np.where((digits.shape[1] == 10) & (year < _FIRST_YEAR_WITH_CHECK), 2000, 1900)
    month_alone = np.where(month % 50 > 40, 0, month % 50 % 20)
    return year * 10_000 + month_alone * 100 + day, month > 50


def _is_valid(digits: Digits) -> NDArray[np.bool_]:
    """Ten digits divisible by 11, or nine unchecked ones for those born before 1954."""
    if digits.shape[1] not in (9, 10):
        return np.zeros(len(digits), dtype=bool)
    born, _ = _holder(digits)
    year, month, day = born // 10_000, born // 100 % 100, born % 100
    is_date = (day >= 1) & (day <= month_lengths(year, month))
    if digits.shape[1] == 9:
        # A child of the 2000s whose leading zero was lost is likelier than a centenarian.
        lost_zero = (year < 1920) & _is_valid(np.pad(digits, ((0, 0), (1, 0))))
        valid = is_date & (year < 1900 + _FIRST_YEAR_WITH_CHECK) & ~lost_zero
    else:
        remainder = digits[:, :9] @ 10 ** np.arange(8, -1, -1, dtype=np.int64) % 11
        # Until 1985 a remainder of 10 was written as 0.
        valid = is_date & (np.where(year <= 1985, remainder % 10, remainder) == digits[:, 9])
    return np.asarray(valid)


_NAMES = NameCustoms(
    titles={
        **latin.TITLES,
        "paní|slečna|slecna": "F",
        r"ing\.? ?arch|"
        "ing|mgr|bc|bca|mga|mudr|mddr|mvdr|judr|phdr|rndr|pharmdr|thdr|paeddr|rsdr|thlic|doc"
        "|pplk|plk|mjr|kpt|npor|ppor|nprap|pprap|prap|nstržm|stržm|rtm|rtn": "",
    },
    doubtful_titles={"pan": "M", "pani|pí|sl": "F", "por|gen|des|svob|voj|čet|et": ""},
    suffixes=latin.SUFFIXES + r"|mba|csc|drsc|dis|th\.? ?d|ll\.? ?m|ml|st|mladší|starší",
    alias_marker=latin.ALIAS_MARKER + r"| (?:vulgo|zvan[ýá]) | zv\. ?",
    other_surname=latin.OTHER_SURNAME + r"|rozen[ýá] |roz\. ?",
    particles=listed(latin.PARTICLES),
    surname_ending="(?:ov[aá]|[cs]k[ýá]|[nlr][ýá]|ák|[čž]ek|[^i]šek|[^v]ík)$",
)

_SOUNDS = (
    (Rule("ph", "f"), Rule("th", "t"), Fold({"y": "i", "w": "v"})),
    (Undouble(latin.CONSONANTS),),
)

LOCALE = Locale(
    code="cs",
    names=_NAMES,
    sounds=_SOUNDS,
    months=(
        "leden ledna led i",
        "únor února úno ii",
        "březen března bře iii",
        "duben dubna dub iv",
        "květen května kvě v",
        "červen června čvn vi",
        "červenec července čvc vii",
        "srpen srpna srp viii",
        "září zář ix",
        "říjen října říj x",
        "listopad listopadu lis xi",
        "prosinec prosince pro xii",
    ),
    date_fillers="r rok roku nar dne pondělí úterý středa čtvrtek pátek sobota neděle",
    sexes={"muž muži mužské mužský pan chlapec": "M", "ž žena ženy ženské ženský paní dívka": "F"},
    unknown_words=listed(
        "neznámý muž, neznámá žena, "
        "neznámý,  neznámá, neznámé, neznámo, neuvedeno, neuveden, neuvedena, neuvedl, neuvedla, "
        "nezjištěno, nezjištěn, nezjištěna, nevyplněno, neví, nevím, nemá, není, chybí, anonym, "
        "anonymní, bez kódu, bez jména, odmítl, odmítla, nn"
    ),
    year_words="let|roků|roku|roky|rok|r",
    month_words="měsíců|měsíce|měsíc|měs",
    day_words="týdnů|týdny|dní|dny",
    id_format=IdFormat(length=10, shortest=7, is_valid=_is_valid, holder=_holder),
    code_scheme="czech-hr",
    language="Czech",
    code_pages={"cp1250": 0, "iso8859-2": -2, "cp852": -3, "mac-latin2": -4},
    letters={"áí": 0.2, "éěřčšžý": 0.07, "ůňúťďó": 0.01, "äöüôľĺŕłńśężąćőű": 0.002},
    headers={
        "forename": "křestní jméno|křestní",
        "surname": "příjmení",
        "full_name": "jméno a příjmení|příjmení a jméno|jméno příjmení|příjmení jméno|celé jméno",
        "name": "jméno",
        "middle_name": "druhé jméno|prostřední jméno",
        "second_surname": "rodné příjmení|dřívější příjmení",
        "alias": "přezdívka",
        "mother_forename": "jméno matky|křestní jméno matky|matka",
        "sex": "pohlaví",
        "age": "věk",
        "birth_date": "datum narození|narozen|narozen/a|narození|dat. nar.|datum nar."
        "|dat. narození",
        "birth_day": "den narození|datum narození den",
        "birth_month": "měsíc narození|datum narození měsíc",
        "birth_year": "rok narození|ročník|datum narození rok",
        "national_id": "rodné číslo|rč|rod. číslo|rodné č.",
        "code": "kód|hr kód|anonymní kód|identifikační kód",
        "date": "datum|datum kontaktu|datum návštěvy|datum přijetí|datum příjmu|datum zadržení",
        "initials": "iniciály",
        "phone": "telefon",
        "address": "adresa|ulice",
        "house_number": "číslo popisné",
        "postcode": "psč",
        "city": "město|obec|bydliště",
        "district": "okres|městská část",
        "province": "kraj",
        "nationality": "státní příslušnost|národnost",
        "drug": "droga|hlavní droga|primární droga|základní droga",
    },
    words=Words(
        common_header="klient|zdroj|seznam|zařízení|rok|poznámka|číslo",
        owner="(?:klienta|pacienta)$",
        relative="otec|otce|matk",
        form="ddmmrrrr",
        id_header="cislo",
        birth_header="naroz",
        other_date="umrti|ukonc|propust",
        list_header="seznam|zdroj",
        site_header="zarizeni|sluzba",
        day="den",
        month="mesic",
        date_part="den|mesic|rok",
        unit="let|roky",
        date_letter="[dmr]",
        total="celkem|celkový součet|(?:mezi)?součet|suma|počet",
        total_opening="celkem |počet ",
        counted="počet|osob|klientů|záznamů",
        counted_sex="muž[iů]|ženy?",
        footnote=r"(?:zdroj|pozn\w*|strana)\s*[:.\d]|(?:vytištěno|vytvořeno)\b",
        closing=r"pozn\w*\s*:|(?:podpis|(?:z|vy)pracovala?|schválila?)\b",
        no_value="neznám.",
        sex="ž|z|muž|žena",
        name=r".*(?:[řěůňťď]|ov[áa]\b|[čž]|[cnkl]ý\b).*",
        code=r"[^\W\d]{2,3}[ -]?\d\d?[ -]?[^\W\d]{2,3}[ -]?\d\d?",
        about_age="cca",
        other_sex="jiné|jiný",
    ),
)
