import importlib
import json
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pytest_rfexposure
from pytest_rfexposure.catalogue import tables
from pytest_rfexposure.checks.plan import Planner
from pytest_rfexposure.registry import Registry
from pytest_rfexposure.reports import outputs
from pytest_rfexposure.verdict import verdict

# A nested run forgets what it imports, so each would load the package again.
for module in pkgutil.walk_packages(pytest_rfexposure.__path__, "pytest_rfexposure."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)

ROOT = Path(__file__).parent.parent
RADIO = {"channels": '["2440 MHz"]', "distance": '"1 m"', "gain": '"0 dBi"'}


class Folder:
    """A folder to save a declaration and its firmware in, and check it with no pytest session."""

    def __init__(self, path):
        self.path = path
        self.declaration = path / "device.rf.toml"

    def save(self, files):
        for name, content in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            data = content.encode() if isinstance(content, str) else content
            (self.path / name).write_bytes(data)

    def check(self, declaration, files=None, **options):
        self.save({self.declaration.name: declaration, **(files or {})})
        return pytest_rfexposure.check(self.declaration, **options)

    def approve(self, declaration=None, files=None):
        """The lock file's text."""
        self.save({self.declaration.name: declaration} if declaration else {})
        self.save(files or {})
        planner = Planner(self.path, lambda _: Registry.built_in(self.path), approving=True)
        declared = [planner.plan(self.declaration).declaration]
        found = verdict.decide(declared, verdict.Ran.whole(declared), verdict.Found(), "approve")
        assert not found.failed, (found.errors, [one.message for one in found.failures])
        outputs.write(found, [], [], self.path)
        return declared[0].lock_path.read_text("utf-8")

    def refusal(self, declaration, files=None, **options):
        with pytest.raises(pytest_rfexposure.DeclarationError) as caught:
            self.check(declaration, files, **options)
        return caught.value

    def radio(self, files=None, **settings):
        """The results of one radio. A setting is a quantity's text, or TOML if it has brackets."""
        return self.check(radio_table(**settings), files)

    def one(self, files=None, **settings):
        (result,) = self.radio(files, **settings)
        return result

    def read(self, name, content, key, more="", files=None):
        """The result for a power in dBm that is read from one file."""
        source = f"file = '{name}', key = '{key}', unit = 'dBm', tolerance = '0 dB'"
        tune_up = f"{{ {', '.join(filter(None, (source, more)))} }}"
        return self.one({name: content, **(files or {})}, tune_up=tune_up)

    def unread(self, *arguments, **options):
        """Why `read` refuses."""
        with pytest.raises(pytest_rfexposure.DeclarationError) as caught:
            self.read(*arguments, **options)
        return str(caught.value)


def radio_table(name="r", **settings):
    written = {
        key: value if value[0] in "[{" or value in ("true", "false") else f'"{value}"'
        for key, value in settings.items()
        if value is not None
    }
    kept = {key: value for key, value in RADIO.items() if key not in settings}
    return f"[radio.{name}]\n" + "".join(f"{k} = {v}\n" for k, v in (kept | written).items())


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


class Project(Folder):
    """A folder to run pytest in."""

    def __init__(self, pytester, options=()):
        super().__init__(pytester.path)
        self.pytester = pytester
        self.options = options
        self.runner = pytester.runpytest
        pytester.makeini("[pytest]")

    def run(self, *arguments):
        """The run, with its standard output as `text` and its JSON report as `report`."""
        report = self.path / ".report.json"
        report.unlink(missing_ok=True)
        run = self.runner(*self.options, f"--rf-report={report}", *arguments)
        run.text = run.stdout.str()
        run.flat = " ".join(run.text.split())
        run.report = json.loads(report.read_text("utf-8")) if report.exists() else None
        return run

    def command(self, *arguments, status=0):
        """What the `rfexposure` command prints, with its lines joined."""
        command = [sys.executable, "-m", "pytest_rfexposure", *arguments]
        done = subprocess.run(
            command, cwd=self.path, capture_output=True, input="", encoding="utf-8"
        )
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return " ".join((done.stdout + done.stderr).split())

    def edit(self, name, old, new):
        text = (self.path / name).read_text("utf-8")
        assert old in text
        self.save({name: text.replace(old, new)})

    def copy_example(self):
        ignored = shutil.ignore_patterns(".*", "__pycache__")
        shutil.copytree(ROOT / "example_project", self.path, dirs_exist_ok=True, ignore=ignored)


@pytest.fixture
def project(pytester, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("GITHUB_ACTIONS", "CI", "FORCE_COLOR", "PY_COLORS"):
        monkeypatch.delenv(name, raising=False)
    # Only test_ecosystem.py wants these. The first leaves threads behind in a nested run.
    monkeypatch.setenv("PYTEST_ADDOPTS", "-p no:rerunfailures -p no:html -p no:html_fixtures")
    return Project(pytester)


@pytest.fixture(params=["serial", "xdist"])
def either(request, project):
    """A project that is run once without xdist and once with it."""
    project.options = ("-n", "2") if request.param == "xdist" else ()
    return project


class Catalogue:
    """A copy of the catalogue, which the plugin reads in place of its own."""

    def __init__(self, path):
        self.path = path

    def change(self, file, old, new):
        """Replace the start of a line; or, with no `old`, add text at the end."""
        text = (self.path / file).read_text("utf-8")
        assert f"\n{old}" in text
        text = text.replace(f"\n{old}", f"\n{new}", 1) if old else f"{text}\n{new}\n"
        (self.path / file).write_text(text, "utf-8")
        self.forget()

    @staticmethod
    def forget():
        modules = [one for name, one in sys.modules.items() if name.startswith("pytest_rfexposure")]
        for cached in (value for module in modules for value in vars(module).values()):
            if hasattr(cached, "cache_clear"):
                cached.cache_clear()


@pytest.fixture
def catalogue(tmp_path_factory, monkeypatch):
    copy = Catalogue(shutil.copytree(tables.FOLDER, tmp_path_factory.mktemp("data") / "catalogue"))
    monkeypatch.setattr(tables, "FOLDER", copy.path)
    yield copy
    copy.forget()
