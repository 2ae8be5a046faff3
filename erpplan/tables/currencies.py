"""The currency signs and codes that may stand beside an amount."""

import re

_SHARED_SIGNS = {
    "€": "EUR", "£": "GBP EGP GIP", "¥": "JPY CNY", "￥": "JPY CNY", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY",
    "₪": "ILS", "₫": "VND", "฿": "THB", "₴": "UAH", "₱": "PHP", "₦": "NGN", "zł": "PLN", "Kč": "CZK", "Ft": "HUF",
    "lei": "RON", "kr": "SEK NOK DKK ISK", "kr.": "SEK NOK DKK ISK", "Fr.": "CHF", "R$": "BRL", "US$": "USD",
    "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD", "RMB": "CNY",
    "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD BRL UYU",
}  # fmt: skip
_OTHER_CODES = "AED BDT BGN IDR KES KWD MAD MYR PEN PKR QAR RSD SAR ZAR"
CODES = frozenset(" ".join([*_SHARED_SIGNS.values(), _OTHER_CODES]).split())

SIGN = "|".join(map(re.escape, sorted([*_SHARED_SIGNS, *CODES], key=lambda sign: (-len(sign), sign))))
"""A pattern. It knows its codes, so that `12 PCS` is not taken for money."""


def currencies_of(sign: str) -> frozenset[str]:
    """The codes that a sign or code may stand for; none if it is unknown."""
    return frozenset(_SHARED_SIGNS.get(sign, "").split()) or CODES & {sign.upper()}
