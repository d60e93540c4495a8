"""Short ways to write Open-PSA text, and to ask SCRAM."""

import subprocess
from xml.etree import ElementTree

TIME = "<system-mission-time/>"


def tag(element, *children, **attributes):
    """Numbers among the children become <float>, and "_" in an attribute's name "-"."""
    listed = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    body = "".join(child if isinstance(child, str) else f'<float value="{child!r}"/>' for child in children)
    return f"<{element}{listed}>{body}</{element}>"


def ref(*names):
    return "".join(tag("event", name=name) for name in names)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def event(name, *expression, **attributes):
    return tag("define-basic-event", *expression, name=name, **attributes)


def parameter(name, *expression, **attributes):
    return tag("define-parameter" if expression else "parameter", *expression, name=name, **attributes)


def constant(value):
    return tag("constant", value=str(value).lower())


def tree(*definitions, name="T"):
    return tag("define-fault-tree", "\n".join(("", *definitions)), name=name)


def document(*parts):
    """Each part starts a line, from line 2; so does each definition in a tree."""
    return tag("opsa-mef", "\n".join(("", *parts, "")))


def one_event(expression, *definitions):
    """The gate "top" is the event "A"."""
    return document(tree(gate("top", ref("A")), event("A", expression), *definitions))


def scram(path, *options):
    """The probabilities of top events by name, and of sequences by initiating event and name."""
    command = ["scram", "--probability", "true", "--ccf", "true", "--limit-order", "1", *options, str(path)]
    run = subprocess.run(command, capture_output=True, timeout=120, text=True)
    assert run.returncode == 0, run.stderr
    report = ElementTree.fromstring(run.stdout)
    found = {
        each.get("name"): float(each.get("probability"))
        for each in report.iter("sum-of-products")
        if not (each.get("initiating-event") or each.get("phase"))
    }
    for start in report.iter("initiating-event"):
        found |= {(start.get("name"), each.get("name")): float(each.get("value")) for each in start.iter("sequence")}
    return found
