"""Reading the manual's pages, and running what they show."""

import re
import shlex
from pathlib import Path

from tests.support import command

ROOT = Path(__file__).parents[2]
PAGES = sorted(str(path.relative_to(ROOT).as_posix()) for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def _plain(text):
    return " ".join(text.replace("−", "-").replace("**", "").split())


class Page:
    def __init__(self, name):
        self.path = ROOT / name
        self.text = self.path.read_text("utf-8")
        self.prose = _FENCED.sub("", self.text)

    def blocks(self, *languages):
        return [code for language, code in _FENCED.findall(self.text) if language in languages]

    def rows(self):
        """The cells of each row of its tables, by the first cell."""
        lines = (line for line in self.prose.splitlines() if line.startswith("| "))
        rows = ([cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines)
        return {row[0]: row[1:] for row in rows}

    def commands(self):
        """Each line that calls ``station``: its arguments, and the status that its comment promises."""
        lines = (line for code in self.blocks("console", "sh") for line in code.splitlines())
        return [
            (shlex.split(line, comments=True)[1:], int("# exits 1" in line))
            for line in lines
            if line.startswith("station ")
        ]

    def run_commands(self):
        """Run them in the current folder, as typed."""
        for words, status in self.commands():
            done = command(*words)
            assert done.status == status, (words, done.err)

    def answer(self, part):
        """The JSON of the first of its commands that has this text."""
        words = next(words for words, _ in self.commands() if part in " ".join(words))
        return command(*words, "--json").json

    def run_python(self):
        """Run its Python as one script. Gives the names that it made."""
        names = {}
        exec(compile("\n".join(self.blocks("python")), str(self.path), "exec"), names)
        return names

    def says(self, *texts):
        """Each text, with its figures filled in from a result, must stand on the page."""
        missing = [text for text in texts if _plain(text) not in _plain(self.text)]
        assert not missing, f"{self.path.name} should say:\n" + "\n".join(missing)


def row(*cells):
    return f"| {' | '.join(cells)} |"


def warned(answer):
    return {warning["code"] for warning in answer["warnings"]}
