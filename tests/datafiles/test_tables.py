"""Data files as people save them."""

import csv
import io
import random
from datetime import date
from fractions import Fraction as F

import pytest

from support import agrees, root_near

ROWS = [(date(2021, 1, 15), "-12500.50"), (date(2021, 7, 3), "-1200.00"), (date(2022, 2, 28), "850.25")]
ROWS += [(date(2023, 11, 20), "15400.00")]
IRR = root_near("0.06", *((F((day - ROWS[0][0]).days, 365), amount) for day, amount in ROWS))

GERMAN = {1: "Januar", 2: "Februar", 7: "Juli", 11: "November"}
FRENCH = {1: "janv.", 2: "févr.", 7: "juil.", 11: "nov."}
SPANISH = {1: "enero", 2: "febrero", 7: "julio", 11: "noviembre"}
DATES = [
    *(f"{{0:{form}}}" for form in ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%Y", "%d-%b-%y", "%Y%m%d")),
    *(f"{{0:{form}}}" for form in ("%b %d, %Y", "%A, %d %B %Y", "%Y-%m-%dT23:30:00+02:00", "%m/%d/%Y 4:05 PM")),
    *("{0.day}. {1} {0.year}", "{0.day} {2} {0.year}", "{0.day} de {3} de {0.year}"),
]
HEADERS = [("Date", "Amount"), ("DATUM", "Betrag (EUR)"), ("Date d'opération", "Montant"), ("Fecha", "Importe €")]


def spelt_amount(text, grouping, mark, negative, currency):
    digits = f"{abs(float(text)):,.2f}".replace(",", "_").replace(".", mark).replace("_", grouping)
    return (negative if text.startswith("-") else "{}").format(currency.format(digits))


def dialect(rng):
    grouping, mark = rng.choice([("", "."), (",", "."), ("'", "."), (".", ","), (" ", ","), ("\xa0", ","), ("", ",")])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    negative = rng.choice(["-{}", "({})", "{}-", "-{}" if encoding == "cp1252" else "−{}"])
    currency, form = rng.choice(["{}", "${}", "{} €", "CHF {}"]), rng.choice(DATES)

    def row(day, amount):
        spelt = form.format(day, GERMAN[day.month], FRENCH[day.month], SPANISH[day.month])
        return [spelt, spelt_amount(amount, grouping, mark, negative, currency), 'Café; "a", b\nc']

    rows = [row(*each) for each in ROWS][:: rng.choice((1, -1))]
    rows = [[*rng.choice(HEADERS), "Memo"], *rows]
    if rng.random() < 0.3:
        rows = [[index - 1 if index else "", *each] for index, each in enumerate(rows)]
    elif rng.random() < 0.4:
        rows = [
            ["Account 0042"],
            [],
            *rows,
            ["", "", ""],
            ["Total", spelt_amount("2549.75", grouping, mark, "", currency)],
        ]
    separator, text = rng.choice(",;\t|"), io.StringIO()
    text.write(f"sep={separator}\n" * (rng.random() < 0.2))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"]), quoting=quoting).writerows(rows)
    return text.getvalue().encode(encoding)


@pytest.fixture
def read(write, evaluate):
    def read(content, keys="", role="flows", more=""):
        write("f.csv", content)
        return evaluate(f"metrics: all\ninvestments:\n  A:\n    {role}: {{file: f.csv, {keys}}}\n    {more}")

    return read


@pytest.mark.parametrize("seed", range(150))
def test_one_table_in_any_dialect_gives_one_result(read, seed):
    result = read(data := dialect(random.Random(seed)))
    assert not result.errors, data
    assert result["A"]["gain"].precise == "2549.75"
    assert agrees(result["A"]["irr"].precise, IRR)


def test_any_bytes_give_a_result_or_a_located_error(read, write, command):
    rng = random.Random(0)
    for _ in range(400):
        data = bytearray(dialect(rng) if rng.random() < 0.9 else rng.randbytes(200))
        for _ in range(rng.randint(1, 5)):
            start = rng.randrange(len(data))
            data[start : start + rng.randint(0, 30)] = rng.choice(
                [b"", b",", b"\n", b'"', b"0", b"%", rng.randbytes(1)]
            )
        result = read(bytes(data), role=rng.choice(["flows", "flows", "valuations", "returns"]))
        assert result.status != "error", (data, result.errors)
        assert all(error.line for error in result.errors), result.errors
        assert command("f.csv").status in (0, 2), data


@pytest.mark.parametrize(
    ("content", "keys", "gain"),
    [
        ("2021-01-01,-100\n2022-01-01,110\n", "", "10"),
        ("Amount\n-100,50\n110,75\n", "", "10.25"),
        ("-100\n110\n", "", "10"),
        ("Year,Cash flow\nYear 0,-100\nYear 1,110\nNet,10\n", "", "10"),
        ("Year,Project A,Project B\n0,-100,-50\n1,110,70\n", "column: project b", "20"),
        ("When,How much\n2021-01-01,-100\n2022-01-01,110\n", "", "10"),
        ("Date,Debit,Credit\n2021-01-01,100,-\n2022-01-01,,110\n", "", "10"),
        ("Datum;Soll;Haben\n13.01.2021;-100;\n13.01.2022;;110\n", "", "10"),
        ("Date,Deposits,Withdrawals,Fees\n2021-01-01,100,,1\n2022-01-01,,110,\n", "", "9"),
        ("Balance on;31.12.2022;5,00\nDatum;Betrag\n13.01.2021;-100\n13.01.2022;110\n", "", "10"),
        ("date,amount\n2021-01-01,-100\n2022-01-01,110\n,10\n", "", "10"),
        ("date,text,amount\n2021-01-01,a,-100\n2022-01-01,b,110\n2022-01-01,Total,10\n", "", "10"),
        ("date,amount\n2021-01-01,-100\ndate,amount\n2022-01-01,110\nExported by a bank, E&OE\n", "", "10"),
        ('date,amount\n2021-01-01,"-$1,200"\n2022-01-01,"$1,500"\n', "", "300"),
        ("date;amount\n2021-01-01;-1,200\n2022-01-01;1,500\n", 'decimal: ","', "0.3"),
        ("date;amount\n2021-01-01;-1.200\n2022-01-01;1.500,5\n", "", "300.5"),
        ("date,amount\n2021-01-01,-1.234\n2022-01-01,1.567\n", "", "0.333"),
        ("date,amount\n2021-01-01,－１００\n2022-01-01,110\n", "", "10"),
        ("date,amount\n2021-01-01,100\n2022-01-01,-110\n", "deposits: positive", "10"),
        ("date,type,amount\n2021-01-01,Buy,-100\n2021-01-02,Buy,20\n2022-01-01,Sell,110\n", "", "30"),
        ("date,text,amount\n2021-01-01,Kauf,100\n2022-01-01,Verkauf,110\n", "", "10"),
        ("date,type,amount\n2021-01-01,Plan,100\n2021-05-01,Split,2\n", "kinds: {plan: invest, Split: ignore}", "-100"),
        ("date,deposit,balance\n2022-01-01,5,130\n2022-01-01,5,125\n2021-01-01,100,100\n", "", "20"),
    ],
)
def test_layouts(read, content, keys, gain):
    result = read(content, keys)
    assert not result.errors
    assert result["A"]["gain"].precise == gain


@pytest.mark.parametrize(
    ("content", "place", "cure"),
    [
        ("date,amount\n01/02/2021,-100\n03/04/2022,120\n", "2:1", "dates: ?"),
        ("date,amount\n21-01-15,-100\n22-03-16,120\n", "2:1", "ymd"),
        ("date,amount\n13/02/2021,-100\n14/02/2021,5\n03/24/2022,120\n", "4:1", "does not exist"),
        ("date,amount\n2021-01-01,-100\n2021-02-30,120\n", "3:1", "does not exist"),
        ("date,amount\n2021-01-01,-100\n,50\n2022-01-01,120\n", "3:1", "no time"),
        ("date;amount\n2021-01-01;-1,200\n2022-01-01;1,500\n", "2:2", "decimal:"),
        ("date;amount\n2021-01-01;-1.200\n2022-01-01;1.567\n", "2:2", "decimal:"),
        ("date;amount\n2021-01-01;-1.25\n2021-01-02;-1.75\n2022-01-01;1,5\n", "4:2", "decimal point"),
        ("date,amount\n2021-01-01,-1,200\n2022-01-01,900\n", "2:3", "in quotes"),
        ("2021-01-01,-900\n2022-01-01,1,200\n", "2:3", "in quotes"),
        ("date,amount,note\n2021-01-01,-1,200\n2022-01-01,900,sold\n", "2:2", "thousands separator"),
        ("date,invest,withdraw\n2021-01-01,1,200,\n2022-01-01,,900\n", "2:2", "thousands separator"),
        ('date,amount,note\n2021-01-01,-100,"open\n2022-01-01,900,sold\n', "2:1", "quotation mark"),
        ("2021-01-01,n/a\n2021-06-01,-100\n2022-01-01,900\n", "1:2", "not a number"),
        ("date,amount\n2021-01-01,-100 €\n2022-01-01,$900\n", "3:2", "one currency"),
        ("date,amount,currency\n2021-01-01,-100,EUR\n2022-01-01,900,USD\n", "3:3", "one currency"),
        ("date,a,b\n2021-01-01,-100,-5\n2022-01-01,900,7\n", "1:3", '"a" (-100) or "b" (-5)'),
        ("date,balance\n2021-01-01,100\n2022-01-01,900\n", "1:2", "does not look like"),
        ("date,net amount,fee\n2021-01-01,-100,1\n", "1:2", "may already include"),
        ("date,price,commission,amount\n2021-01-01,99,1,-100\n", "1:4", "may already include"),
        ("Fund,Other\n0.01,0.02\n0.03,0.01\n", "1:2", "amount: ?"),
        ("date,type,amount\n2021-01-01,Swap,100\n", "2:2", "kinds:"),
        ("date,type,amount\n2021-01-01,Deposit,100\n2021-01-02,Buy,100\n", "3:3", "scope: ?"),
        ("date,type,amount,balance\n2021-01-01,Deposit,100,100\n2022-01-01,Interest,5,105\n", "3:3", "scope: ?"),
        ("date,amount,balance\n2021-01-01,100,100\n2022-01-01,50,155\n", "2:3", "deposits: ?"),
        ("month,amount\n0,-100\n6,110\n", "1:1", "period: month"),
        ("-100\n10\n\n110\n", "4:1", "gap"),
        ("date,amount\n", "1:1", "no rows"),
        ("<html><table></table></html>", "1:1", "web page"),
    ],
)
def test_a_doubt_is_refused_at_its_cell_with_the_cure(read, content, place, cure):
    (error,) = read(content).errors
    assert str(error).startswith(f"f.csv:{place}: ")
    assert cure in error.message


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("My account\ndate,amount\n2021-01-01,-100\n2022-01-01,110\n", "a title at line 1"),
        ("date,amount\n2021-01-01,-100\n2022-01-01,110\nSumme,10\n", "a total at line 4"),
        ("date,amount\n2021-01-01,\n2021-02-01,-100\n2022-01-01,110\n", "no amount at line 2"),
        ("date,amount\n01.02.2021,-100\n03.04.2022,110\n", "day first"),
        ("date,amount\n44197,-100\n44562,110\n", "serial dates"),
        ("date,deposit,balance\n2021-01-01,100,\n", "is empty"),
    ],
)
def test_what_is_skipped_or_assumed_gets_a_note(read, content, note):
    assert note in " ".join(read(content)["A"].notes)


def test_a_brokers_cash_balance_is_not_taken_for_the_valuation(read):
    content = "date,type,amount,balance\n2021-01-01,Deposit,100,100\n2021-01-02,Buy,-90,10\n"
    assert "only the cash" in read(content, "scope: account")["A"].notes[1]


@pytest.mark.parametrize(
    "header",
    [
        "Date,Open,Close,Adj Close,Volume",
        "Details,Values,,,\nDate,Open,Close,Adj Close,Volume",
        "Price,Open,Close,Adj Close,Volume\nTicker,X,X,X,X\nDate,,,,",
    ],
)
def test_a_price_download_is_read_by_its_adjusted_close(read, header):
    result = read(f"{header}\n2021-01-04,1,50,40,900\n2021-01-05,1,55,50,800\n", role="valuations")
    assert result["A"]["hpr"].precise == "0.25"


@pytest.mark.parametrize(
    ("cells", "keys", "outcome"),
    [
        (["10%", "20%"], "", "0.32"),
        (["0.1", "0.02"], "", "0.122"),
        (["10", "20"], "unit: percent", "0.32"),
        (['"10,000"', '"20,000"'], "unit: percent", "0.32"),
        (["0.5", "0.2"], "unit: fraction", "0.8"),
        (["NA", "", "10%", "20%", ""], "", "0.32"),
        (["0.5", "0.2"], "", "unit: ?"),
        (["0.01", "0.02", "1.5"], "", "unit: ?"),
        (["1%", "0.05"], "", "unit: ?"),
        (["1%", "", "2%"], "", "hole"),
    ],
)
def test_returns(read, cells, keys, outcome):
    rows = "".join(f"2024-0{month},{cell}\n" for month, cell in enumerate(cells, 1))
    result = read(f"Month,Fund\n{rows}", keys, "returns")
    assert outcome in result.errors[0].message if result.errors else result["A"]["hpr"].precise == outcome


def test_a_legacy_code_page_is_detected_and_named(read):
    content = "Дата операции;Сумма платежа;Назначение\n13.01.2021;-100;Покупка акций\n13.01.2022;110;Продажа акций\n"
    result = read(content.encode("cp1251"), "column: Сумма платежа")
    assert result["A"]["gain"].precise == "10"
    assert "cp1251" in result["A"].notes[0]


def test_an_unknown_column_is_refused_in_the_scenario(read):
    (error,) = read("date,Fund\n2021-01-01,1\n", "column: Fnd").errors
    assert str(error) == 's.yaml:4:34: f.csv has no column "Fnd"; did you mean Fund?'


@pytest.mark.parametrize(
    "content",
    [
        "date,amount\n2021-01-01,-100\n2022-01-01,110\n",
        "Date,Close\n2021-01-01,100\n2022-01-01,110\n",
        "Year,Fund\n2021,10%\n2022,10%\n",
        "Quarter,Cash flow\n0,-100\n4,110\n",
    ],
)
def test_a_data_file_runs_alone(write, command, content):
    assert command(write("my data.csv", content), "--format", "json").cell("irr")["precise"] == "0.1"


def test_the_scenario_that_a_refusal_shows_runs_only_once_it_is_completed(write, command, run):
    advice = command(write("flows.csv", "date;amount\n01/02/2021;-1,000\n01/02/2022;1,100\n")).err
    scenario = advice.rpartition("run that:\n")[2]
    assert "a question that is still open" in run(scenario).err
    completed = scenario.replace("dates: ?", "dates: dmy").replace("decimal: ?", 'decimal: "."')
    assert run(completed).cell("irr")["precise"] == "0.1"
