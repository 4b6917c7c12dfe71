"""What an answer's words say about a role, in English, French, Spanish and Portuguese.

The patterns are strict. Words that they do not settle leave the decision to the answer's code.
"""

import re

from fecund.tables.sheet import unaccented

_PARTICLE = re.compile(
    r"(?:(yes|true|oui|sim?)|no|false|non|nao)(?:$|\s*[^\w\s]+\s*| (?=(or?|ou) ))"
)
_NOW = r"(?:(?:currently|now|still|is|actuellement|est|ac?tualmente|esta) )*"
_NOT = r"(?:not?|non|nao|pas|n.est pas|ya no|ja nao|sans|sin|sem|aucune?|ningun\w*|nenhum\w*)\b"
_TOGETHER = (
    r"living (with|tog|as|in)|cohabit|vi(t|ve|vendo|viendo|vant) (avec|con|com|en|em)|conviv"
)
_UNION = (
    rf"(re)?married|mariee?\b|casad|(in|en|em) (an? )?uni(on|ao)|uni(on|ao) (libre|de)|unid[oa]"
    rf"|concubin|consensual|{_TOGETHER}"
)
_ENDED = re.compile(
    r"\b(never|former|previous|no longer|single|unmarried|widow|divorc|separ|gauna"
    r"|jamais|ancienne|anterieur|precedem|auparavant|a ete|etait|n.est plus|celibataire|veu[fv]"
    r"|nunca|anterior|previa|estuvo|esteve|ja foi|solte[ir]|viu[dv]|desquit)"
)
_YET_TOGETHER = re.compile(rf"(,| but| and| mais| pero| mas) {_NOW}({_TOGETHER})")
_PERIOD_BACK = re.compile(
    r"\b(return|resum|menstruating|revenu|retour|volvi|vuelt|regres|volt|retorn)"
)
_STATES = {
    "in_union": _UNION,
    "pregnant": r"pregnant|enceinte|embarazada|gravida",
    "amenorrhoeic": r"(en |em |post.?partum )?amenor",
    "recent_birth": r"(one or more |de )?(live )?(birth|naissance|nacid|nacim|nasc)",
}
# Each role whose answers are two kinds of thing: the words for yes, and those for no.
_KINDS = {
    "sex": (
        r"f|females?|wom[ae]n|femmes?|femini?n[oe]?|femenino|mujer(es)?|mulher(es)?",
        r"males?|m[ae]n|hommes?|masculino?|hombres?|varon|home(m|ns)",
    ),
    "sample_type": (
        r"(ever|non.celibataire|deja|alg.ma vez|alguna vez)\b.*",
        r"(all|toutes|todas)\b.*",
    ),
}


def _state(role: str, words: str) -> bool | None:
    if role == "in_union" and _YET_TOGETHER.search(words) and not re.match(_NOW + _UNION, words):
        return not re.match(r"former|previous", words)
    if role == "in_union" and _ENDED.search(words):
        return False
    if role == "amenorrhoeic" and _PERIOD_BACK.search(words):
        return bool(re.search(rf"\b{_NOT}|n.t\b", words))
    if role not in _STATES:
        return None
    if re.match(rf"{_NOW}{_NOT}\W*{_NOW}({_STATES[role]})", words):
        return False
    return True if re.match(rf"{_NOW}({_STATES[role]})", words) else None


def of(role: str, answer: str, is_reversed: bool = False) -> bool | None:
    """Whether the role holds of a woman who gave this answer, or None if its words do not tell.

    A question `is_reversed` if it asks the opposite, as whether her period has returned.
    """
    words = re.sub(r"^[\W\d]+", "", unaccented(answer)).strip()
    if role in _KINDS:
        yes, no = (re.fullmatch(pattern, words.rstrip(".")) for pattern in _KINDS[role])
        if yes or no or role == "sex":
            return bool(yes) if yes or no else None
    particle = _PARTICLE.match(words)
    said = _state(role, words[particle.end() if particle else 0 :])
    return bool(particle[1]) != is_reversed if said is None and particle else said
