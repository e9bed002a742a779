"""Thai: the Buddhist era, titles that run into the name, keyboard faults and the 13-digit ID."""

import re

import numpy as np
from numpy.typing import NDArray

from linkage.dates import BUDDHIST_OFFSET
from linkage.locales import latin
from linkage.locales.locale import Digits, IdFormat, Locale, NameCustoms, Words, listed
from linkage.locales.spelling import Fold, Rule

_ID_WEIGHTS = np.arange(13, 1, -1, dtype=np.int16)


def _is_valid(digits: Digits) -> NDArray[np.bool_]:
    if digits.shape[1] != 13:
        return np.zeros(len(digits), dtype=bool)
    return np.asarray((11 - digits[:, :12] @ _ID_WEIGHTS % 11) % 10 == digits[:, 12])


# Fonts keep shifted forms of the marks at U+F700 to U+F71A, and PDFs hand them out as text.
_UPPER_MARKS = "\u0e48\u0e49\u0e4a\u0e4b\u0e4c"
_GLYPHS = dict(
    enumerate(
        f"ฐ\u0e34\u0e35\u0e36\u0e37{_UPPER_MARKS * 2}"
        f"ญ\u0e31\u0e4d\u0e47{_UPPER_MARKS}\u0e38\u0e39\u0e3a",
        start=0xF700,
    )
)
_TONE = "[\u0e48-\u0e4b]"
_VOWEL_MARK = "[\u0e31\u0e34-\u0e39]"
_MARK = "[\u0e31\u0e34-\u0e3a\u0e47-\u0e4e]"
_FAULTS = [
    (re.compile(fault), mended)
    for fault, mended in (
        (f" +(?={_MARK}|[ะาำ])", ""),
        (f"^{_MARK}+", ""),
        ("เเ", "แ"),
        (f"\u0e4d({_TONE}?)[าำ]", r"\1ำ"),
        (f"([ะาำ])({_TONE})", r"\2\1"),
        (f"([\u0e48-\u0e4c]+)({_VOWEL_MARK})", r"\2\1"),
        (f"({_MARK}|[ะาำแโใไ])\\1+", r"\1"),
        (f"{_TONE}+({_TONE})", r"\1"),
        ("([ฤฦ])า", r"\1ๅ"),
        ("(?<![ฤฦ])ๅ", "า"),
        ("^แซ่ (?=[ก-ฮเ-ไ])", "แซ่"),
    )
]


_FAULT = "|".join(
    [
        f"(?:^| ){_MARK}| [ะาำ]|[\u0e4dๅ]|[ฤฦ]า|^แซ่(?: |$)",
        f"[ะาำ\u0e48-\u0e4b]{_TONE}|[\u0e48-\u0e4c]{_VOWEL_MARK}",
        *(
            sign * 2
            for sign in "ะาำเแโใไ\u0e31\u0e34\u0e35\u0e36\u0e37\u0e38\u0e39\u0e3a\u0e47\u0e4c\u0e4e"
        ),
    ]
)
_ANY_FAULT = re.compile(f"{_FAULT}|[\uf700-\uf71a]")


def _repair(name: str) -> str:
    """Give one sequence of characters to spellings that look the same on the screen."""
    if not _ANY_FAULT.search(name):
        return name
    written, name = name, name.translate(_GLYPHS)
    for fault, mended in _FAULTS:
        if fault.search(name):
            name = fault.sub(mended, name)
    return name if name == written else _repair(name)


def _abbreviated(titles: str) -> str:
    """Patterns for abbreviations that keep at least one of their full stops."""
    patterns = []
    for title in titles.split():
        parts = title.split(".")
        patterns.append(r"(?:\. ?)?".join(parts) + r"\.")
        if len(parts) > 1:
            patterns.append(r"\. ?".join(parts))
    return "|".join(patterns)


_GRADED = "พล.ต พล.ร พล.อ พ.ต ร.ต ส.ต จ.ส พ.จ พ.อ พล พ ร ส จ น"
_SHORT_RANK = _abbreviated(
    " ".join(f"{rank}.{grade}" for rank in _GRADED.split() for grade in "อทต") + " จ.ส.ต ด.ต อส.ทพ"
)
_RANK = (
    "(?:พล|พันจ่า|พัน|ร้อย|จ่าสิบ|สิบ|นาวา|เรือ|จ่า)(?:ตำรวจ|อากาศ|เรือ)?(?:เอก|โท|ตรี|จัตวา)"
    "|(?:นาย)?ดาบตำรวจ|พลตำรวจ|พลทหาร|พลฯ"
)

_SOMEBODY = "(?:^| )(?:(?:ชาย|หญิง|บุคคล|ผู้ป่วย|ผู้ต้องหา|คน|ศพ|ยัง)(?:ไทย|ต่างด้าว|ต่างชาติ|พม่า|ลาว)? ?)+"

_NAMES = NameCustoms(
    titles={
        **latin.TITLES,
        f"(?:{_SHORT_RANK}) ?หญิง|{_abbreviated('น.ส ด.ญ พ.ญ ท.พ.ญ ภ.ญ สพ.ญ')}": "F",
        f"{_abbreviated('ด.ช น.พ ท.พ ภ.ก น.สพ ส.ณ')}": "M",
        "เด็ก หญิง": "F",
        "เด็ก ชาย": "M",
        f"{_SHORT_RANK}|[พรส]ต[อทต]|จส[อทต]|ดต": "",
        _abbreviated("ดร ศ รศ ผศ อ ม.ล ม.ร.ว ม.จ น.ช น.ญ พลฯ"): "",
    },
    joined_titles={
        f"(?:{_RANK}|{_SHORT_RANK}) ?หญิง|นางสาว|นาง|เด็กหญิง|แม่ชี|คุณหญิง|ท่านผู้หญิง"
        r"|(?:ทันต|สัตว)?แพทย์หญิง|เภสัชกรหญิง|น\.?ส|ด\.?ญ": "F",
        r"นายแพทย์|นาย|ด\.?ช|"
        "เด็กชาย|สามเณร|พระ(?:ภิกษุ|มหา|ครู|อธิการ|อาจารย์|ปลัด|สมุห์|ใบฎีกา)?"
        "|หลวง(?:พ่อ|พี่|ตา|ปู่)": "M",
        f"{_RANK}|ว่าที่|หม่อม(?:หลวง|ราชวงศ์|เจ้า)|(?:รอง|ผู้ช่วย)?ศาสตราจารย์|อาจารย์|ทันตแพทย์|เภสัชกร|คุณ": "",
    },
    doubtful_titles={"คุณ|ครู|หมอ|จ่า|ดาบ|หมวด|ผู้กอง|khun": "", "เณร|master": "M", "สาว": "F"},
    not_titles="พระ(?:พาย|จันทร์|อาทิตย์|เอก|นาย|แพง|พร)|นายก(?:ชน)?|คุณ"
    "(?:กร|ดร|ภัทร|ภาพ|เดช|ธรรม|วุฒิ|วัฒน์|วัต|นิธิ|พล|ชัย|ชนก|กานต์|ค่า|ทรัพย์|ศักดิ์|สิน|พัฒน์|นที)?",
    # A consonant that carries the silencing mark closes a syllable and cannot open a name.
    name_start="[ก-ฮเ-ไ][ก-\u0e4b\u0e4d.]|[A-Za-z]{2}",
    everyday_titles={"นางสาว": "F", "นาย": "M", "นาง": "F", "น.ส.": "F"},
    longer_titles="นายแพทย์|นายดาบตำรวจ",
    needs_parser="mc.*|.*(?:หรือ|ชื่อเล่น|ไม่|นิรนาม).*",
    suffixes=r"ร\.น",
    word="[ก-ฮเ-ไ][ก-ฮะ-\u0e3aเ-ไ\u0e47-\u0e4c]*",
    faults=_FAULT,
    unknown_phrase=f"(?:{_SOMEBODY})?ไม่ ?(?:ทราบ|ระบุ|มี|ปราก[ฏฎ]|ประสงค์|แจ้ง|รู้|เปิดเผย)[^ ]*"
    f"(?: (?:ชื่อ|นามสกุล|สกุล)[^ ]*)*|(?:{_SOMEBODY}|^| )นิรนาม[^ ]*",
    alias_marker=latin.ALIAS_MARKER + "| ฉายา ?",
    joined_alias_marker="ชื่อเล่น|(?<!เ)หรือ",
    one_word_forenames=True,
    repair=_repair,
)

_VOWEL_SIGN = "\u0e30\u0e31าำ\u0e34\u0e35\u0e36\u0e37\u0e38\u0e39"
NO_VOWEL = f"[^{_VOWEL_SIGN}]"
CONSONANT = f"[{''.join(map(chr, range(ord('ก'), ord('ฮ') + 1)))}]"

# Before ร, ล, น, ม, ย or ว a consonant is often spoken twice, and keeps its own sound.
_OPENS_SYLLABLE = "[กคงจชดตทบปพฟสเแโ]"

_SOUNDS = (
    # Tone marks, and letters that are written but not spoken.
    (
        Fold({"\u0e47\u0e48\u0e49\u0e4a\u0e4b\u0e3a": "", "ใ": "ไ"}),
        Rule("[ทตดฎ]ร์", ""),
        Rule("[ษจท][ณน]์", "", before="[กญน]"),
        Rule(f"{CONSONANT}[\u0e34\u0e38]์", ""),
        Rule(f"{CONSONANT}์", ""),
        Rule("ศรี", "สี"),
        Rule("ทรง", "สง", before="#"),
        Rule("ทรัพ", "สับ"),
        Rule("ญ", "น", before="\u0e31"),
        Rule("ศรษฐ", "สด", before="เ"),
    ),
    (
        Rule("ร", "", before="\u0e31[กคตท]", after="#"),
        Rule("ร", "", before="[\u0e34\u0e38]ต", after="#"),
        Rule("พชร", "พด", before="เ"),
        Rule("ติ", "ต", before="[\u0e31า]", after="#"),
        Rule("ยรติ", "ยด"),
        Rule("ยร", "ยด", before="ก\u0e35", after="#"),
        Rule("ภูมิ", "ภูม", after="#"),
        Rule("ญ", "น", before="[^#]", after="#"),
        Fold(
            {"ขฃฅฆ": "ค", "ฉฌ": "ช", "ซศษ": "ส", "ญ": "ย", "ฎ": "ด", "ฏ": "ต", "ฐฑฒถธ": "ท"}
            | {"ณ": "น", "ผภ": "พ", "ฝ": "ฟ", "ฬ": "ล", "ฮ": "ห"}
        ),
    ),
    # Vowels with two spellings. ไ moves behind its consonant, where it is spoken.
    (
        Rule("รรม", "ำ", after=NO_VOWEL),
        Rule("รรน", "\u0e31น", after=NO_VOWEL),
        Rule("รร", "\u0e31น", before=CONSONANT, after=NO_VOWEL),
        Rule("\u0e31ม", "ำ"),
        Rule("ไ[กคปพ][รล]", "23i", after=NO_VOWEL),
        Rule(f"ไ{CONSONANT}", "2i"),
        Rule("\u0e31ย", "i"),
        Rule("ริ", "ฤ"),
        Rule("ะ", "", before=CONSONANT, after="[^#]"),
        Rule("[ตทส][ตท]", "ด", before="[\u0e31\u0e34\u0e38ช]", after="#"),
    ),
    # At the end of a syllable many consonants share one sound.
    (
        Rule("ย", "", before="i", after=NO_VOWEL),
        Rule("ค", "ก", before="[^#]", after="#"),
        Rule("ค", "ก", before="[\u0e31\u0e38]", after=_OPENS_SYLLABLE),
        Rule("[จชตทส]", "ด", before="\u0e31", after=_OPENS_SYLLABLE),
        Rule("ล", "น", before="[\u0e31\u0e38\u0e39]", after=_OPENS_SYLLABLE),
        Rule("[จชตทส]", "ด", before="[^#]", after="#"),
        Rule("[ปพฟ]", "บ", before="[^#]", after="#"),
        Rule("ล", "น", before="[^#]", after="#"),
        Rule("ร", "น", before=f"[{_VOWEL_SIGN}]", after="#"),
    ),
)

LOCALE = Locale(
    code="th",
    names=_NAMES,
    sounds=_SOUNDS,
    months=(
        "มกราคม มกรา มค",
        "กุมภาพันธ์ กุมภา กพ",
        "มีนาคม มีนา มีค",
        "เมษายน เมษา เมย",
        "พฤษภาคม พฤษภา พค",
        "มิถุนายน มิถุนา มิย",
        "กรกฎาคม กรกฏาคม กรกฎา กค",
        "สิงหาคม สิงหา สค",
        "กันยายน กันยา กย",
        "ตุลาคม ตุลา ตค",
        "พฤศจิกายน พฤศจิกา พย",
        "ธันวาคม ธันวา ธค",
    ),
    date_fillers="พศ คศ วัน ที่ เดือน ปี เกิด เวลา ประมาณ จันทร์ อังคาร พุธ พฤหัสบดี ศุกร์ เสาร์ อาทิตย์",
    sexes={
        "ชาย ช ผู้ชาย เพศชาย นาย ดช เด็กชาย": "M",
        "หญิง ญ ผู้หญิง เพศหญิง นาง นางสาว นส ดญ เด็กหญิง": "F",
    },
    unknown_words=listed(
        "ไม่ทราบ, ไม่ระบุ, ไม่มี, ไม่มีข้อมูล, ไม่มีบัตร, ไม่รู้, จำไม่ได้, ชายไทย, หญิงไทย, นิรนาม, ทดสอบ"
    ),
    year_words="(?:ปี|ขวบ)(?: ?(?:เศษ|กว่า))?",
    month_words="เดือน",
    day_words="สัปดาห์|วัน",
    id_format=IdFormat(length=13, shortest=11, is_valid=_is_valid),
    calendar_offsets=(0, BUDDHIST_OFFSET),
    language="Thai",
    script="ก-๛",
    script_word="(?:[เแโใไ]{0,2}[ก-ฮ][ะ-ฺๅ็-๎]{0,4}|[ๆฯ])+|[๐-๙]+",
    code_pages={"cp874": 0},
    letters={},
    # With a hyphen or a space these two words are "name and surname"; joined, they are "surname".
    header_rewrites={r"ชื่อ[\s\-–/,_]+สกุล": "ชื่อนามสกุล"},
    key_rewrites={"^(?:วดป|วันเดือนปี)(?:ที่)?": "วันที่"},
    headers={
        "forename": "ชื่อตัว|ชื่อจริง|ชื่อต้น",
        "surname": "นามสกุล|สกุล|ชื่อสกุล",
        "full_name": "ชื่อ นามสกุล|ชื่อและนามสกุล|ชื่อและสกุล|ชื่อเต็ม|ยศ ชื่อ สกุล|คำนำหน้า ชื่อ สกุล",
        "name": "ชื่อ",
        "middle_name": "ชื่อกลาง",
        "second_surname": "นามสกุลเดิม|สกุลเดิม",
        "alias": "ชื่อเล่น|ฉายา|ชื่ออื่น|นามแฝง",
        "mother_forename": "ชื่อมารดา|ชื่อแม่",
        "sex": "เพศ",
        "age": "อายุ|อายุ ปี",
        "birth_date": "วันเกิด|วันเดือนปีเกิด|วันที่เกิด|ว/ด/ป เกิด|เกิดวันที่|เกิดเมื่อ|วันเดือนปีที่เกิด",
        "birth_day": "วันเกิด วัน|วันเดือนปีเกิด วัน",
        "birth_month": "เดือนเกิด|เดือนที่เกิด|วันเกิด เดือน|วันเดือนปีเกิด เดือน",
        "birth_year": "ปีเกิด|ปีที่เกิด|พ.ศ. เกิด|ปี พ.ศ. เกิด|วันเกิด ปี|วันเดือนปีเกิด ปี",
        "national_id": "เลขบัตรประชาชน|เลขประจำตัวประชาชน|เลขบัตรประจำตัวประชาชน|เลขที่บัตรประชาชน"
        "|บัตรประชาชน|หมายเลขบัตรประชาชน|เลขประชาชน|เลขบัตร|เลขที่บัตร|เลข 13 หลัก|เลขบัตร ปชช."
        "|รหัสบัตรประชาชน|เลขที่บัตรประจำตัวประชาชน|หมายเลขประจำตัวประชาชน|หมายเลขบัตรประจำตัวประชาชน"
        "|รหัสประชาชน",
        "code": "รหัสนิรนาม",
        "date": "วันที่|วันที่รับบริการ|วันที่มารับบริการ|วันที่เข้ารับการบำบัด|วันที่บำบัด|วันที่จับกุม|วันที่จับ|วันจับกุม|วันที่รับ"
        "|วันที่รับไว้|วันที่เข้ารักษา|วันที่ลงทะเบียน|วันที่ตรวจ|วันรับบริการ|วันที่ถูกจับ|วันที่ถูกจับกุม|วันที่เกิดเหตุ|วันเกิดเหตุ"
        "|วันที่รับการบำบัด|วันที่เข้ารับบริการ|วันที่เข้ารับการรักษา",
        "email": "อีเมล",
        "phone": "โทรศัพท์|เบอร์โทร|เบอร์โทรศัพท์",
        "address": "ที่อยู่",
        "house_number": "บ้านเลขที่",
        "postcode": "รหัสไปรษณีย์",
        "subdistrict": "ตำบล|แขวง|ตำบล/แขวง|tambon",
        "district": "อำเภอ|เขต|อำเภอ/เขต|เขต/อำเภอ",
        "province": "จังหวัด",
        "region": "ภาค",
        "nationality": "สัญชาติ",
        "drug": "ยาหลัก|ยาเสพติด|สารเสพติด|ยาเสพติดหลัก|สารเสพติดหลัก|ชนิดยา",
        "urine": "ผลปัสสาวะ|ผลตรวจปัสสาวะ|ปัสสาวะ",
    },
    words=Words(
        common_header="ลำดับ|ที่|รหัส|หน่วยงาน|แหล่งข้อมูล|หมายเหตุ|ปี|hn",
        owner="(?:ของ)?(?:ผู้ป่วย|ผู้ต้องหา|ผู้รับบริการ|ผู้เข้ารับการบำบัด|ผู้รับการบำบัด|ผู้ถูกจับ|ผู้ต้องขัง|ผู้เสพ|คนไข้"
        "|ผู้บำบัด)$",
        relative="บิดา|มารดา|คู่สมรส|ญาติ|ผู้ปกครอง|เจ้าหน้าที่",
        form="13หลัก|พศ|คศ",
        id_header="เลข|รหัส|บัตร",
        birth_header="เกิด(?!เหตุ)",
        other_date="ตาย|เสียชีวิต|จําหน่าย|นัด",
        list_header="แหล่งข้อมูล|แหล่งที่มา",
        site_header="หน่วยงาน|สถาน",
        day="วัน|วันที่",
        month="เดือน",
        date_part="วัน|เดือน|ปี|พศ",
        unit="ปี|คน|ราย|ครั้ง",
        date_letter="[วดป]",
        total="(?:ยอด|ผล)?รวม(?:ทั้งสิ้น|ทั้งหมด)?|จำนวน(?:รวม|ทั้งหมด|ทั้งสิ้น)?",
        total_opening="รวม|จำนวน",
        counted="จำนวน|คน|ราย|รายการ|ครั้ง",
        counted_sex="ชาย|หญิง",
        footnote="หมายเหตุ|ที่มา|ลงชื่อ|ผู้รายงาน|พิมพ์เมื่อ|วันที่พิมพ์|ข้อมูล ณ",
        closing="ลงชื่อ|ผู้(?:รายงาน|จัดทำ|รับรอง|ตรวจสอบ|บันทึก|รวบรวม)|หมายเหตุ",
        no_value="ไม่ทราบ.*|ไม่ระบุ",
        sex="ชาย|หญิง|ช|ญ",
        title=r"นาย|นาง(?:สาว)?|น\.ส\.|ด\.[ชญ]\.|เด็ก(?:ชาย|หญิง)",
        joined_title=r"นาย|นาง|น\.ส\.|ด\.[ชญ]\.",
        about_age="อายุ|ประมาณ",
        other_sex="อื่น|อื่นๆ",
    ),
)
