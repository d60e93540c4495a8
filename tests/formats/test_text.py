import pytest

from failsight.formats.text import decode
from failsight.model.problems import ModelError

SAMPLES = {
    "cp1250": ["Řídicí deska, část č. 2", "Łącznik;Złącze;Przekaźnik", "Tűzjelző", "Měnič DC/DC", "Paměť RAM"],
    "cp1252": ["Relais für Größe", "Résistance à côté", "Señal", "Sikring på brønd", "Température (°C) µF"],
    "cp1251": ["Реле;Резистор"],
}


@pytest.mark.parametrize(("page", "text"), [(page, text) for page, texts in SAMPLES.items() for text in texts])
def test_a_legacy_code_page_is_recognised_and_named(page, text):
    warnings = []
    assert decode(text.encode(page), "parts.csv", lambda _, message: warnings.append(message)) == text
    assert page in warnings[0]


def test_a_stray_byte_does_not_garble_a_utf_8_file():
    with pytest.raises(ModelError, match=r"a.yaml:2: .*not UTF-8"):
        decode("Größe, Prüfung\n".encode() + b"caf\xe9", "a.yaml", print)
