#!/usr/bin/env bash
# Makes the UncountedSans files and letters.json from Debian's fonts-croscore and fonts-noto-core
# (20201225). It needs `pip install fonttools brotli`. Usage: make-fonts.sh [FOLDER_OF_FONTS]
set -euo pipefail
fonts=$(realpath "${1:-/usr/share/fonts/truetype}")
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export SOURCE_DATE_EPOCH=1608854400 # The packages' date, so that every run gives the same bytes.

# ASCII and the signs that reports use: all that most files need to carry.
basic=20-7E,A0,B1-B2,B7,D7,302,394,3C7,2013,2018-2019,201C-201D,2026,2081-2082,2212,221E,2264-2265
latin=A1-17F,18F,1A0-1A1,1AF-1B0,218-21B,259,2BB-2BC,300-30C,31B,323,327-328,1E9E-1EF9
greek_and_cyrillic=384-3CE,400-45F,490-4E9
signs=2010-2027,2030,20AC,2116,2190-2193,2248,FFFD

for weight in Regular Bold; do
  # Without kerning, a text is as wide as the sum of its letters.
  pyftsubset "$fonts/croscore/Arimo-$weight.ttf" --output-file="$scratch/arimo.ttf" --no-hinting \
    --unicodes="$basic,$latin,$greek_and_cyrillic,$signs" --layout-features= --notdef-outline \
    --name-IDs=0,1,2,4,6,14
  pyftsubset "$fonts/noto/NotoSansThai-$weight.ttf" --output-file="$scratch/thai.ttf" --no-hinting \
    --unicodes=E00-E7F,200B-200D,25CC --layout-features-=kern
  python - "$scratch" "$weight" <<'END'
import sys
from fontTools.merge import Merger
from fontTools.ttLib import TTFont
from fontTools.ttLib.scaleUpem import scale_upem

scratch, weight = sys.argv[1:]
arimo, thai = TTFont(f"{scratch}/arimo.ttf"), TTFont(f"{scratch}/thai.ttf")
scale_upem(thai, arimo["head"].unitsPerEm)
thai.save(f"{scratch}/scaled.ttf")
font = Merger().merge([f"{scratch}/arimo.ttf", f"{scratch}/scaled.ttf"])
font["hhea"].ascent, font["hhea"].descent = arimo["hhea"].ascent, arimo["hhea"].descent
font["head"].created = arimo["head"].created
for name in font["name"].names:
    name.string = str(name).replace("Arimo-", "UncountedSans-").replace("Arimo", "Uncounted Sans")
    if name.nameID == 0:
        name.string += " " + thai["name"].getDebugName(0)
font.save(f"UncountedSans-{weight}.ttf")
END
  for part in "full --unicodes=*" "basic --unicodes=$basic"; do
    pyftsubset "UncountedSans-$weight.ttf" "${part#* }" --name-IDs='*' --notdef-outline \
      --flavor=woff2 --output-file="UncountedSans-$weight-${part%% *}.woff2"
  done
done

python - >letters.json <<'END'
import json
from fontTools.ttLib import TTFont

letters = {"basic": "".join(map(chr, TTFont("UncountedSans-Regular-basic.woff2").getBestCmap()))}
for weight in ("Regular", "Bold"):
    font = TTFont(f"UncountedSans-{weight}.ttf")
    letters[weight] = {
        chr(code): round(font["hmtx"][glyph][0] / font["head"].unitsPerEm, 3)
        for code, glyph in font.getBestCmap().items()
    }
print(json.dumps(letters, separators=(",", ":")))
END
