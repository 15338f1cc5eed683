"""Which code page makes text that people would write. The wrong one gives rare signs."""

import re
import unicodedata
from collections.abc import Mapping

from charset_normalizer.constant import COMMON_CJK_CHARACTERS

# Each double-byte code page keeps its punctuation and its everyday characters in known ranges.
_EVERYDAY = {
    "gbk": ("gb2312", [(0xA1A1, 0xA3FE), (0xA8A1, 0xA8BA), (0xB0A1, 0xD7F9)]),
    "cp950": ("cp950", [(0xA140, 0xA2FE), (0xA440, 0xC67E)]),
    "cp932": ("cp932", [(0x8140, 0x8396), (0x889F, 0x9872)]),
    "cp949": ("euc_kr", [(0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)]),
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", *_EVERYDAY, "gb18030")

_SIGNS = set("€£°§«»\u2013\u2014\u2018\u2019“”„…\u00a0\u00d7²№")
_FAMILIAR = {
    *COMMON_CJK_CHARACTERS,
    *"任务箱号码头港堆场区贝位排列层装卸船货柜编序备注冷藏危险空重进出口岸桥吊卡搬移提甲乙丙丁",
    *"務號碼頭場區貝層裝貨櫃編備註險進橋業單動來時間車東運陸側點標",
    *"작업번호컨테이너부산항구블록출발도착위치야드선적하역반입이송화물냉동비고인천광양터미널",
    *"가다는의에을를한고기지사로서리자도대어정시수아나일전상제주보장소국성구스트김박최철영",
}


def likeliest(texts: Mapping[str, str]) -> list[str]:
    """The code pages whose reading of a file is plausible, less those that another outdoes."""
    likely = [name for name, text in texts.items() if _is_everyday(text, name)]
    shares = {name: _familiar_share(texts[name]) for name in likely}
    best = max(shares.values(), default=0)
    return [name for name in likely if best < 0.6 or shares[name] > best - 0.4]


def _familiar_share(text: str) -> float:
    """One character alone proves nothing."""
    letters = {letter for letter in set(text) if letter.isalpha() and not letter.isascii()}
    return len(letters & _FAMILIAR) / max(len(letters), 2)


def _is_everyday(text: str, encoding: str) -> bool:
    if encoding in _EVERYDAY:
        core, ranges = _EVERYDAY[encoding]
        codes = (int.from_bytes(c.encode(core, "replace")) for c in set(text) if not c.isascii())
        rare = [not any(low <= code <= high for low, high in ranges) for code in codes]
        return sum(rare) <= len(rare) / 10
    if not all(c.isascii() or c.isalpha() or c in _SIGNS for c in set(text)):
        return False
    words = {word for word in re.findall(r"[^\W\d_²ºª]+", text) if not word.isascii()}
    return encoding != "gb18030" and all(_is_word(word) for word in words)


def _is_word(word: str) -> bool:
    scripts = {unicodedata.name(letter).split()[0] for letter in word}
    accented = sum(not letter.isascii() for letter in word)
    spelt = scripts == {"CYRILLIC"} or (
        scripts == {"LATIN"} and accented <= (len(word) * 3 + 2) / 4
    )
    return spelt and (word.islower() or word.replace("ß", "").isupper() or word.istitle())
