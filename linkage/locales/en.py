"""English: day-first dates unless a column shows otherwise, and IDs with no check."""

from linkage.locales import latin
from linkage.locales.locale import Locale, NameCustoms, Words, listed
from linkage.locales.spelling import Fold, Rule, Undouble

_NAMES = NameCustoms(
    titles={
        **latin.TITLES,
        "rev|revd|reverend|doctor|sgt|sergeant|cpl|corporal|pte|pvt|lt|lieutenant|capt|captain"
        "|insp|inspector|supt|cllr|officer": "",
    },
    doubtful_titles={
        "sir|lord|master|father|fr|brother": "M",
        "dame|lady|madam|sister": "F",
        "major|maj|colonel|col|general|gen|private|constable|pc|judge|hon|pastor|rabbi|imam": "",
    },
    suffixes=latin.SUFFIXES + "|ii|iii|obe|mbe",
    everyday_titles={"Mr ": "M", "Mr. ": "M", "Mrs ": "F", "Mrs. ": "F", "Ms ": "F", "Miss ": "F"},
    other_surname=latin.OTHER_SURNAME,
    particles=listed(latin.PARTICLES),
)

_SOUNDS = (
    (Rule("ph", "f"), Rule("ck", "k"), Rule("mac", "mc", before="#", after="[cdfgklmnpq]")),
    (
        Rule("ey", "i", before="[^#]", after="#"),
        Rule("ie", "i", after="#"),
        Rule("ch", "k", after="r"),
        Rule("c", "k", after="[aoulr#]"),
        Fold({"y": "i"}),
    ),
    (Undouble(latin.CONSONANTS),),
)

LOCALE = Locale(
    code="en",
    names=_NAMES,
    sounds=_SOUNDS,
    months=(
        "january jan",
        "february feb",
        "march mar",
        "april apr",
        "may",
        "june jun",
        "july jul",
        "august aug",
        "september sep sept",
        "october oct",
        "november nov",
        "december dec",
    ),
    date_fillers="st nd rd th of the ad ce be c ca circa utc gmt cet cest ict "
    "mon tue tues wed thu thur thurs fri sat sun "
    "monday tuesday wednesday thursday friday saturday sunday",
    sexes={"m male man boy mr masculine": "M", "f female woman girl mrs ms miss feminine w": "F"},
    unknown_words=listed(
        "unknown, unk, not known, n/k, not given, not stated, not recorded, not provided, "
        "not available, not applicable, not specified, unspecified, missing, refused, declined, "
        "withheld, anonymous, anon, no name, noname, unnamed, unidentified, name unknown, "
        "unknown male, unknown female, no code, no id, no data, undefined, fnu, lnu, nmn, nmi, "
        "tbc, tbd, n.n."
    ),
    year_words="years? old|years?|yrs?|y/?o|y",
    month_words="months?|mths?|mos?",
    day_words="weeks?|days?",
    language="English",
    headers={
        "forename": "forenames|first name|first names|given name|given names|christian name|fname"
        "|first|fname c1|name first|given",
        "surname": "last name|family name|lname|last|lname c1|name last|sname",
        "full_name": "name and surname|ptname",
        "name": "names",
        "middle_name": "middle names|middle initial|mname|fname c2|patronymic",
        "second_surname": "second last name|maternal surname|maiden name|former surname|lname c2",
        "alias": "aka|nickname|also known as",
        "mother_forename": "mother's forename|mother's first name|mother first name|mother's name"
        "|mother name",
        "sex": "gender|m/f",
        "age": "age years|age in years|age y",
        "birth_date": "date of birth|dob|birth|born|bdate|date birth|birth dt",
        "birth_day": "day of birth|bd|dob day|date of birth day|birth date day",
        "birth_month": "month of birth|bm|dob month|date of birth month|birth date month",
        "birth_year": "year of birth|by|yob|dob year|date of birth year|birth date year",
        "national_id": "cid|citizen id|id card|id card number|national id number|nhs number"
        "|nhs no|national insurance number|nino|ni number|ssn|soc sec id|social security number"
        "|national identity number|national id no",
        "code": "hr code|anonymous code|uic|unique identifier code|slk|slk581|attributor",
        "date": "visit date|date of visit|episode date|admission date|date of admission"
        "|arrest date|date of arrest|contact date|date of contact|date serv|service date"
        "|date seen|admitted|event date|vstdate|capture date|registration date",
        "email": "e-mail|email address",
        "phone": "telephone|tel|mobile|phone number",
        "address": "address 1|address line 1|street|street name",
        "house_number": "street number",
        "postcode": "zip|zip code|postal code",
        "city": "town|suburb",
        "district": "borough",
        "province": "state|county",
        "drug": "main drug|primary drug|substance",
        "urine": "urine test",
    },
    words=Words(
        common_header="id|no|nr|number|client|patient|list|source|program|programme|site|year"
        "|month|note|notes|status",
        owner="^(?:patient|client|person|suspect)(?:s(?!ex|urname))?|(?:of)?(?:client|patient)$",
        relative="father|mother|spouse|partner|parent|guardian|staff|doctor|officer",
        form="ddmmyyyy|yyyymmdd",
        id_header="id|no$|nr$|num",
        birth_header="birth|born|dob",
        other_date="death|died|discharg|updat|modif|export|print|creat|expir|(?<!att)end|next",
        list_header="list|source|register",
        site_header="program|agency|site|clinic|service|centr|organi",
        day="day|dd",
        month="month|mm",
        date_part="day|month|year|dd|mm|yyyy",
        unit="years?|yrs|days|persons|people|number|text|units?",
        date_letter="[dmy]",
        total="(?:grand |sub-?)?totals?|sum|count",
        total_opening="total |number of |n ?=",
        counted="rows|records|people|persons|clients|patients|count|number|of",
        counted_sex="males?|females?|men|women",
        footnote=r"\(?\d+ (?:rows?|records?)\b|(?:notes?|source|page)\s*[:.\d]|(?:printed"
        r"|exported|generated|created|end of)\b",
        closing=r"notes?\s*:|(?:signed|signature|(?:prepared|compiled|checked|approved) by)\b",
        no_value="n/?a|nan|null|none|unknown",
        sex="m|f|male|female",
        title=r"(?:mrs?|ms|miss)\.?",
        about_age="aged?|about|ca|~",
        other_sex="x|other|intersex|nonbinary|indeterminate",
    ),
)
