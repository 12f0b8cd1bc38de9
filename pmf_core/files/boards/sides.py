"""The two sides of a board, and the many ways in which files spell them."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

Side = Literal["top", "bottom"]

# EAGLE numbers its outer layers 1 and 16, XYRS 1 and 2. A and B are left to mean "side A" and
# "side B", which agrees with B for bottom.
_TOP = """t top f fcu front a 1 primary component comp upper obverse oben ober oberseite vorne
vorderseite bestückungsseite bs dessus haut avant composant composants superior arriba frontal
cima topo superiore sopra fronte componenti boven bovenzijde góra gorna górna верх верхний верхняя
сверху лицевая 顶 頂 正 上 表 部品 トップ 윗면 상면 앞면"""
_BOTTOM = """b bot bott btm bottom bcu back 2 16 secondary solder lower under reverse rear mirror
mirrored unten unter unterseite hinten rückseite lötseite ls dessous bas arrière soudure inferior
abajo posterior baixo fundo inferiore sotto retro saldature onder onderzijde dół dolna низ нижний
нижняя снизу обратная 底 背 反 下 裏 半田 はんだ ボトム 아랫면 하면 뒷면"""
_FILLER = re.compile(
    r"layer|side(?!\w)|^side|copper|lage|^seite|^face|côté|^capa|^cara|^lado|^lato|слой|сторона"
    r"|[层層面部]$"
)


@lru_cache(maxsize=1024)
def parse_side(text: str) -> Side | None:
    """The side that the text names, or None for anything else, such as an inner layer.

    >>> parse_side("F.Cu"), parse_side("BottomLayer"), parse_side("InternalPlane1")
    ('top', 'bottom', None)
    """
    return _SIDES.get(_key(text))


def _key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    if text.startswith("-"):
        return text
    text = re.sub(r"[\W_]", "", re.sub(r"(?<=\d)\.0+$", "", text))
    # "Layer 2" is an inner layer on most boards, whereas a bare 2 is the second side.
    return text if text == "layer2" else _FILLER.sub("", text)


_SIDES: dict[str, Side] = {_key(word): "top" for word in _TOP.split()}
_SIDES.update((_key(word), "bottom") for word in _BOTTOM.split())
