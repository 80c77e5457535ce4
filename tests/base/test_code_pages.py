"""Short files in legacy code pages."""

import pytest

from ror_eval.base.encoding import decode


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Betrag;12 €;Erhöhung;Ausschüttung"),
        ("cp1252", "Date d'opération;Dépôt à terme"),
        ("cp1252", "Société Générale;Müller;España"),
        ("cp1252", "Value (£)"),
        ("cp1250", "Datum;Částka"),
        ("cp1250", "1 000 Kč"),
        ("cp1250", "Wpłata;Sprzedaż"),
        ("cp1254", "Tarih;Tutar;Açıklama"),
        ("cp1254", "Alış;Satış"),
        ("cp1251", "Дата;Сумма"),
        ("cp1253", "Ημερομηνία;Ποσό"),
        ("cp932", "日付,金額"),
        ("gbk", "时间,金额"),
        ("gbk", "日期,金额"),
        ("big5", "日期,金額"),
        ("cp949", "날짜,금액"),
        ("cp850", "Gebühr;Erhöhung"),
        ("mac_roman", "Gebühr;Erhöhung"),
    ],
)
def test_a_few_words_show_the_code_page(encoding, text):
    assert decode(text.encode(encoding))[0] == text


HUNGARIAN = "Dátum;Jóváírás;Hűség\n2021-01-01;-100;-5\n2022-01-01;110;6\n".encode("cp1250")
"""Its ű is also the French û."""


def reading(keys):
    return f"investments: {{P: {{flows: {{file: f.csv, {keys}}}}}}}"


def test_a_doubt_is_said_and_names_the_key(write, evaluate, refusal):
    write("f.csv", HUNGARIAN)
    doubt = "was read as cp1252, though it could be cp1250; if its words look wrong, set encoding"
    assert doubt in evaluate(reading("column: Jóváírás"))["P"].notes[0]
    assert doubt in " ".join(refusal(reading("")).split())


@pytest.mark.parametrize("keys", ["column: Hűség", "column: Hűség, encoding: windows-1250"])
def test_the_key_or_a_named_header_settles_it(write, evaluate, keys):
    write("f.csv", HUNGARIAN)
    result = evaluate(reading(keys))["P"]
    assert (result["irr"].precise, result.notes) == ("0.2", ())


@pytest.mark.parametrize(("encoding", "cure"), [("klingon", "not an"), ("rot13", "not an"), ("utf-8", "f.csv:1:1")])
def test_an_encoding_that_does_not_fit(write, refusal, encoding, cure):
    write("f.csv", HUNGARIAN)
    assert cure in refusal(reading(f"encoding: {encoding}"))


def test_bytes_that_pass_for_utf_8_by_chance_are_no_damage():
    assert decode("衬短俱把衬短俱把,金额".encode("gbk"))[0] == "衬短俱把衬短俱把,金额"
