"""Each locale's names, the ways they are misspelt, and how its clerks write.

The lists hold common names and parts of names, and describe no person.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product

from uncounted.errors import InputError
from uncounted.synthetic.names import Stock, thai_name_lists


@dataclass(frozen=True)
class Language:
    """What the simulator knows of a locale. Pairs of values are for men, then women."""

    code: str
    forenames: tuple[Stock, Stock]
    surnames: Stock
    keyboard: Sequence[str]
    sound_alikes: Sequence[tuple[str, str]]
    titles: tuple[Sequence[str], Sequence[str]]
    sexes: tuple[Sequence[str], Sequence[str]]
    months: Sequence[str]
    date_formats: Sequence[str]
    short_forms: Mapping[str, str] = field(default_factory=dict)
    nicknames: Sequence[str] = ()


def _words(text: str, separator: str | None = None) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(separator))


def _pairs(text: str) -> tuple[tuple[str, str], ...]:
    return tuple((word.partition("/")[0], word.partition("/")[2]) for word in text.split())


def _both_ways(text: str) -> tuple[tuple[str, str], ...]:
    return (*_pairs(text), *((new, old) for old, new in _pairs(text) if new))


def _syllables(onsets: str, rhymes: str) -> tuple[str, ...]:
    return tuple(map("".join, product(onsets.split(), rhymes.split())))


def _thai() -> Language:
    stems = _words(
        "ศรี สุข ทอง วงศ์ แก้ว บุญ จันทร์ แสง คำ ชัย พรม สุวรรณ รัตน เจริญ มณี เพชร สิงห์ อินทร์ "
        "พงษ์ ธน กิตติ วัฒน ศิริ มงคล สม ประ วิ สุ อนุ ณัฐ ธีร วร ชล กมล พิม นิล เกษม อุดม รุ่ง "
        "ปัญญา ภู นาค ดวง บัว พูล มั่น เลิศ ยอด ขวัญ เงิน ใจ หอม กลิ่น สาย ฟ้า ดาว เดือน พิทักษ์ "
        "อมร จิร ปิย นพ เทพ ไพ ภัทร โชติ เมธ อภิ วีร สันติ ชาญ ยุทธ โสภณ บวร จรัส ถาวร"
    )
    men = Stock(
        _words("สมชาย สมศักดิ์ ประเสริฐ สมบัติ วิชัย ณรงค์ สมพงษ์ สุรชัย อนันต์ วิเชียร สมคิด ประสิทธิ์"),
        stems,
        _words("ชัย ศักดิ์ พล พงศ์ วัฒน์ เดช ชาติ วุฒิ กร ศิลป์ วิทย์ ฤทธิ์ ยศ ภพ นนท์ เกียรติ"),
        1.1,
        20,
        150_000,
    )
    women = replace(
        men,
        listed=_words("มาลี สมพร กาญจนา วันเพ็ญ สุดา รัตนา อรุณี สุภาพร นงลักษณ์ ศิริพร วาสนา อุไร"),
        endings=_words("พร วรรณ รัตน์ ภา ดา ณี ทิพย์ ลักษณ์ นันท์ มาศ ศรี วดี สุดา ธิดา กานต์ ฤดี"),
    )
    endings = _words(
        "สกุล กุล วงษ์ ดี งาม ทรัพย์ สวัสดิ์ พันธ์ โรจน์ ไพศาล นนท์ รักษ์ สุข มา มี ทอง แก้ว ศรี "
        "เรือง ประเสริฐ สมบูรณ์ วิไล พานิช กิจ ธรรม โชค ผล เนตร บุตร นาม วงศา เสน โยธา ภักดี"
    )
    return Language(
        code="th",
        forenames=(men, women),
        surnames=Stock((), stems, endings, 0.62, 2, 3_000_000),
        keyboard=_words("ภถุึคตจขช ไำพะัีรนยบล ฟหกดเ้่าสวง ผปแอิืทมใฝ"),
        sound_alikes=_both_ways(
            "ศ/ส ษ/ส ศ/ษ ณ/น ธ/ท ฐ/ถ ภ/พ ญ/ย ฎ/ด ฏ/ต ฒ/ท ฬ/ล ใ/ไ ร/ล ำ/ัม รร/ัน ิ/ี ุ/ู ่/้ ์/ ่/ ้/ ็/"
        ),
        nicknames=_words("แดง เล็ก น้อย ต้น หนึ่ง เอก นก ไก่ หมู อ้วน ดำ ตุ้ม เปิ้ล บอย โต้ง แมว ฝน อ้อย"),
        titles=(("นาย", "นาย ", ""), ("นางสาว", "น.ส. ", "นาง ", "")),
        sexes=(("ชาย", "ช", "1"), ("หญิง", "ญ", "2")),
        months=_words("ม.ค. ก.พ. มี.ค. เม.ย. พ.ค. มิ.ย. ก.ค. ส.ค. ก.ย. ต.ค. พ.ย. ธ.ค."),
        date_formats=(
            "{d:02}/{m:02}/{buddhist}",
            "{d}/{m}/{buddhist}",
            "{d} {month} {buddhist}",
            "{buddhist}{m:02}{d:02}",
            "{d:02}/{m:02}/{y}",
            "{y}-{m:02}-{d:02}",
        ),
    )


def _czech() -> Language:
    stems = _syllables(
        "b br č d dr h hr j k kr l m n p př r s sk š t v z ž", "al ar áš ej el en íl ol op ud uř yk"
    )
    men = _words(
        "Jiří Jan Petr Josef Pavel Martin Tomáš Jaroslav Miroslav Zdeněk Václav Michal František "
        "Jakub Milan Karel Lukáš David Vladimír Ondřej Ladislav Roman Marek Stanislav Daniel "
        "Radek Antonín Vojtěch Filip Adam Matěj Dominik Aleš Miloslav Jaromír Patrik Libor Luboš"
    )
    women = _words(
        "Jana Marie Eva Hana Anna Lenka Kateřina Lucie Věra Alena Petra Veronika Jaroslava Tereza "
        "Martina Michaela Jitka Helena Ludmila Zdeňka Ivana Monika Eliška Zuzana Markéta Jarmila "
        "Barbora Jiřina Marcela Kristýna Dana Dagmar Adéla Pavla Vlasta Andrea Irena Šárka"
    )
    surnames = _words(
        "Novák Svoboda Novotný Dvořák Černý Procházka Kučera Veselý Horák Němec Pokorný Marek "
        "Pospíšil Hájek Jelínek Král Růžička Beneš Fiala Sedláček Doležal Zeman Kolář Navrátil "
        "Čermák Urban Vaněk Blažek Kříž Kovář Kratochvíl Bartoš Vlček Polák Musil Kopecký Šimek"
    )
    return Language(
        code="cs",
        forenames=(
            Stock(men, stems, _words("mír slav an ek oš im"), 2.5, 22, 5_000),
            Stock(women, stems, _words("míra slava ana ěna ie ka"), 2.5, 28, 5_000),
        ),
        surnames=Stock(surnames, stems, _words("ák ek ík ka ný ský il a eš ář"), 1.1, 22, 200_000),
        keyboard=_words("qwertzuiopú asdfghjklů yxcvbnm ěščřžýáíé"),
        sound_alikes=_both_ways("i/y í/ý á/a é/e í/i ě/e š/s č/c ř/r ž/z ů/ú s/z v/w t/th"),
        short_forms=dict(
            _pairs(
                "Jan/Honza Josef/Pepa Jiří/Jirka Václav/Vašek František/Franta Jakub/Kuba "
                "Jaroslav/Jarda Miroslav/Mirek Kateřina/Katka Marie/Maruška Barbora/Bára"
            )
        ),
        titles=(("", "", "", "Ing. "), ("", "", "", "Mgr. ")),
        sexes=(("muž", "M"), ("žena", "Ž")),
        months=_words(
            "ledna února března dubna května června července srpna září října listopadu prosince"
        ),
        date_formats=("{d}. {m}. {y}", "{d:02}.{m:02}.{y}", "{d}. {month} {y}"),
    )


def _dutch() -> Language:
    stems = _syllables(
        "b br d g gr h k kl l m n p r sch sl st t v w z", "aal eer el en ijk ind oek ol oor uis am"
    )
    men = _words(
        "Jan Johannes Peter Cornelis Hendrik Willem Pieter Gerrit Mark Jeroen Dennis Robert Marcel "
        "Erik Mohamed Bas Sander Patrick Martijn Thomas Kevin Tim Ruud Maarten Dirk Frank Daan "
        "Michiel Wouter Bram Niels Joost Ahmed Stefan Rik Edwin Koen Thijs Mehmet Arjen"
    )
    women = _words(
        "Maria Johanna Anna Elisabeth Cornelia Wilhelmina Monique Sandra Linda Esther Petra Laura "
        "Marieke Ingrid Kim Anouk Sanne Fatima Saskia Wendy Femke Lotte Eva Bianca Chantal Ilse "
        "Yvonne Marloes Astrid Karin Lisa Iris Mirjam Nicole Judith Anneke"
    )
    surnames = _words(
        "de Jong, Jansen, de Vries, van den Berg, van Dijk, Bakker, Janssen, Visser, Smit, Meijer, "
        "de Boer, Mulder, de Groot, Bos, Vos, Peters, Hendriks, van Leeuwen, Dekker, Brouwer, "
        "de Wit, Dijkstra, Smits, de Graaf, van der Meer, van der Linden, Kok, Jacobs, de Haan, "
        "Vermeulen, van den Heuvel, van der Veen, van den Broek, de Bruijn, Schouten, van Beek",
        ",",
    )
    endings = _words("stra sma man ink huis berg veld sen er horst kamp hof")
    return Language(
        code="nl",
        forenames=(
            Stock(men, stems, _words("ert us o ard win"), 1.6, 20, 20_000),
            Stock(women, stems, _words("a eke ine je ia"), 1.6, 20, 20_000),
        ),
        surnames=Stock(surnames, stems, endings, 1.1, 30, 300_000),
        keyboard=_words("qwertyuiop asdfghjkl zxcvbnm"),
        sound_alikes=_both_ways(
            "ij/y ij/ei ss/s c/k ks/x aa/ae ou/au f/ph t/th d/dt z/s ch/g oo/o"
        ),
        short_forms=dict(
            _pairs(
                "Johannes/Hans Cornelis/Kees Hendrik/Henk Willem/Wim Pieter/Piet Gerrit/Gert "
                "Robert/Rob Maria/Ria Johanna/Hanneke Elisabeth/Els Cornelia/Corrie Wilhelmina/Wil"
            )
        ),
        titles=(("", "", "Dhr. "), ("", "", "Mevr. ")),
        sexes=(("M", "man"), ("V", "vrouw")),
        months=_words("jan feb mrt apr mei jun jul aug sep okt nov dec"),
        date_formats=("{d:02}-{m:02}-{y}", "{d}-{m}-{y}", "{d} {month} {y}"),
    )


def _english() -> Language:
    stems = _syllables(
        "b br c ch d f g h k l m n p r s sh st t w wh", "al ar ed el en ick ing ol or ud am ash"
    )
    men = _words(
        "David John Michael James Paul Andrew Robert Mark Christopher Richard Daniel Stephen Peter "
        "Thomas Matthew William Anthony Ian Simon Steven Mohammed Gary Lee Adam Jonathan Kevin "
        "Darren Craig Benjamin Joseph Neil Alan Martin Philip Stuart Luke Jason Sean Ryan Edward"
    )
    women = _words(
        "Sarah Susan Emma Elizabeth Claire Helen Karen Laura Julie Rebecca Lisa Nicola Michelle "
        "Jennifer Catherine Rachel Joanne Amanda Victoria Samantha Louise Hannah Amy Charlotte "
        "Margaret Deborah Alison Jessica Gemma Tracey Sharon Kelly Lucy Natalie Anne Sophie"
    )
    surnames = _words(
        "Smith Jones Williams Taylor Brown Davies Evans Wilson Thomas Johnson Roberts Robinson "
        "Thompson Wright Walker White Edwards Hughes Green Hall Lewis Harris Clarke Patel Jackson "
        "Wood Turner Martin Cooper Hill Ward Morris Moore Clark Lee King Baker Harrison Morgan "
        "Allen James Scott Phillips Watson Davis Parker Price Bennett Young Griffiths Khan"
    )
    endings = _words("son ton ley er ford wood by ham well man s field")
    return Language(
        code="en",
        forenames=(
            Stock(men, stems, _words("an ert on ey us"), 1.8, 22, 20_000),
            Stock(women, stems, _words("a ine ie ette een"), 1.7, 28, 20_000),
        ),
        surnames=Stock(surnames, stems, endings, 1.15, 20, 300_000),
        keyboard=_words("qwertyuiop asdfghjkl zxcvbnm"),
        sound_alikes=_both_ways("ph/f ph/v c/k ck/k ll/l tt/t nn/n rr/r i/y ie/y ee/ea s/z on/en"),
        short_forms=dict(
            _pairs(
                "David/Dave John/Jack Michael/Mike James/Jim Andrew/Andy Robert/Bob Richard/Dick "
                "William/Bill Anthony/Tony Thomas/Tom Edward/Ted Susan/Sue Elizabeth/Liz "
                "Rebecca/Becky Catherine/Kate Margaret/Peggy Victoria/Vicky Jennifer/Jenny"
            )
        ),
        titles=(("", "", "Mr "), ("", "", "Ms ", "Mrs ")),
        sexes=(("M", "male"), ("F", "female")),
        months=_words("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
        date_formats=("{d:02}/{m:02}/{y}", "{d} {month} {y}", "{y}-{m:02}-{d:02}"),
    )


_LANGUAGES = {"th": _thai, "cs": _czech, "nl": _dutch, "en": _english}


@cache
def get_language(locale: str, *, borrowed_names: bool = True) -> Language:
    """A locale's language; with `borrowed_names`, Thai also draws on PyThaiNLP's lists."""
    if locale not in _LANGUAGES:
        known = ", ".join(_LANGUAGES)
        raise InputError(f"No names can be invented for the locale {locale!r}. Use {known}.")
    language = _LANGUAGES[locale]()
    if locale != "th" or not borrowed_names:
        return language
    men, women, families = thai_name_lists()
    return replace(
        language,
        forenames=(language.forenames[0].extended(men), language.forenames[1].extended(women)),
        surnames=language.surnames.extended(families),
    )
