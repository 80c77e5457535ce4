"""JUnit XML: a suite for each scenario, with a test case for the scenario itself and one for each check."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ror_eval.base.words import printable, without_ci_commands
from ror_eval.render.format import Medium
from ror_eval.render.outline import reading_notes
from ror_eval.results.report import Report, ScenarioResult


def render(report: Report, medium: Medium) -> str:
    root = Element("testsuites", name="ror-eval")
    root.extend(map(_suite, report.scenarios))
    if report.errors or not report.scenarios:  # Jenkins fails a file with no test case.
        suite = SubElement(root, "testsuite", name="plugins")
        case = SubElement(suite, "testcase", classname="plugins", name="the plugins load")
        if report.errors:
            _add_error(case, list(map(printable, report.errors)))
    for element in (*root, root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    indent(root)
    xml = without_ci_commands(tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{xml}\n'


def _suite(scenario: ScenarioResult) -> Element:
    file = printable(scenario.file)
    suite = Element("testsuite", name=printable(scenario.name), file=file)
    for check in scenario.checks:
        case = SubElement(
            suite, "testcase", classname=file, name=printable(check.condition), file=printable(check.file)
        )
        if check.line:
            case.set("line", str(check.line))
        if not check.passed:
            failure = SubElement(case, "failure", message=printable(check.message))
            failure.text = printable(f"{check.file}:{check.line}: {check.message}")
    case = SubElement(suite, "testcase", classname=file, name="the scenario can be evaluated", file=file)
    if scenario.errors:
        _add_error(case, list(map(str, scenario.errors)))
    notes = reading_notes(scenario)
    if notes:
        SubElement(suite, "system-out").text = "\n".join(notes)
    return suite


def _add_error(case: Element, lines: list[str]) -> None:
    first_line = lines[0].partition("\n")[0]
    error = SubElement(case, "error", message=first_line)
    error.text = "\n".join(lines)
