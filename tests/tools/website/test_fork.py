"""The links for Binder and Colab. Neither service is reached: a folder stands in for the fork on GitHub."""

import os
import re
import shutil
import subprocess
import sysconfig
import venv

import nbformat
import pytest
import shell

from tools import ROOT
from tools.arguments import all_notebooks
from tools.website import SiteError, fork

ADDRESS = "https://github.com/USER/my.fork.git"
UPSTREAM = "https://github.com/AUTHOR/paretolib.git"


def git(*words):
    subprocess.run(["git", "-c", "user.name=test", "-c", "user.email=", *words], cwd=fork.ROOT, check=True)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    monkeypatch.setattr(fork, "ROOT", tmp_path)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    git("init", "-q", "--initial-branch=class/2")
    return tmp_path


@pytest.mark.parametrize(
    "address",
    [
        ADDRESS,
        "https://github.com/USER/my.fork/",
        "https://USER:secret@github.com/USER/my.fork",
        "git@github.com:USER/my.fork.git",
        "ssh://git@ssh.github.com:443/USER/my.fork.git",
        "git@github.com-uni:USER/my.fork",
    ],
)
def test_the_fork_is_found_however_git_spells_it(clone, address):
    git("remote", "add", "mine", address)
    assert fork.find("mine") == fork.Fork("USER/my.fork", "class/2")


@pytest.mark.parametrize(
    "settings",
    [
        {"remote.mine.url": "gh:my.fork", "url.git@github.com:USER/.insteadOf": "gh:"},
        {"remote.mine.url": ADDRESS, "url./srv/mirror/.insteadOf": "https://github.com/"},
        {"remote.mine.url": UPSTREAM, "remote.mine.pushurl": ADDRESS},
        {"remote.mine.url": UPSTREAM, f"url.{ADDRESS}.pushInsteadOf": UPSTREAM},
    ],
)
def test_the_fork_is_where_git_pushes(clone, settings):
    for name, value in settings.items():
        git("config", name, value)
    assert fork.find("mine").name == "USER/my.fork"


def test_a_remote_that_only_fetches_from_github_is_refused_with_a_remedy(clone):
    git("remote", "add", "origin", UPSTREAM)
    git("remote", "set-url", "--push", "origin", "/srv/fork.git")
    with pytest.raises(SiteError, match=r"git remote add fork .* --remote fork"):
        fork.find("origin")


@pytest.mark.skipif(os.name != "posix" or not shutil.which("ssh"), reason="needs ssh, and a shell to wrap it")
def test_an_alias_is_looked_up_in_the_configuration_of_ssh(clone, monkeypatch):
    (clone / "config").write_text("Host uni\n  HostName github.com\nHost lab\n  HostName example.org\n")
    (clone / "ssh").write_text(f'#!/bin/sh\nexec "{shutil.which("ssh")}" -F "{clone / "config"}" "$@"\n')
    (clone / "ssh").chmod(0o755)
    monkeypatch.setenv("PATH", str(clone), prepend=os.pathsep)
    for alias in ("uni", "lab"):
        git("remote", "add", alias, f"git@{alias}:USER/my.fork.git")
    assert fork.find("uni").name == "USER/my.fork"
    with pytest.raises(SiteError, match=r"not on github\.com"):
        fork.find("lab")


@pytest.mark.parametrize(
    "address",
    [
        "/srv/fork.git",
        "https://me:secret@example.org/github.com/USER/fork",
        "https://github.com-uni.example.org/USER/fork",
    ],
)
def test_no_address_is_guessed(clone, address):
    git("remote", "add", "mine", address)
    with pytest.raises(SiteError, match=r"no remote 'origin' \(it has: mine\)"):
        fork.publish()
    with pytest.raises(SiteError, match=r"not on github\.com") as refusal:
        fork.publish("mine")
    assert "secret" not in str(refusal.value)
    assert not (clone / fork.FOLDER).exists()


def test_a_download_inside_another_repository_and_a_detached_head_are_refused(clone, monkeypatch):
    git("remote", "add", "origin", ADDRESS)
    git("commit", "-q", "--allow-empty", "-m", "Begin")
    git("switch", "-q", "--detach")
    with pytest.raises(SiteError, match="no branch"):
        fork.publish()
    (clone / "unzipped").mkdir()
    monkeypatch.setattr(fork, "ROOT", clone / "unzipped")
    with pytest.raises(SiteError, match="not a clone"):
        fork.publish()


def test_every_link_leads_into_the_fork_and_to_a_file(clone):
    git("remote", "add", "origin", ADDRESS)
    printed = fork.publish()
    first = all_notebooks()[0].name
    assert f"https://mybinder.org/v2/gh/USER/my.fork/class%2F2?urlpath=lab/tree/notebooks/{first}\n" in printed
    assert f"https://colab.research.google.com/github/USER/my.fork/blob/class/2/colab/{first}\n" in printed
    texts = [(clone / "colab/README.md").read_text(encoding="utf-8")]
    for path in all_notebooks():
        nbformat.validate(copy := nbformat.read(clone / "colab" / path.name, as_version=4))
        assert shell.code(clone / "colab" / path.name)[1:] == shell.code(path)
        texts += [cell.source for cell in copy.cells if cell.cell_type == "markdown"]
    links = re.findall(r"]\((?!#)([^)\s]+)\)", "\n".join(texts))
    assert all(link.startswith("https://") for link in links)
    files = re.findall(r"USER/my\.fork/(?:\w+/class/2|class%2F2\?urlpath=lab/tree)/([^#\s]+)", "\n".join(links))
    assert len(files) > 2 * len(all_notebooks())
    assert [name for name in files if not ((clone if name.startswith("colab/") else ROOT) / name).exists()] == []


@pytest.mark.system
def test_a_lone_copy_fetches_the_fork_and_runs(checkout, tmp_path, monkeypatch):
    monkeypatch.setattr(fork, "ROOT", checkout)
    for words in ("init -q --initial-branch=main", f"remote add origin {ADDRESS}", "add .", "commit -q -m Fork"):
        git(*words.split())
    fork.publish()

    # An environment that sees our dependencies, but not the project. Nothing is downloaded.
    venv.create(home := tmp_path / "env", symlinks=os.name != "nt")
    own = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    with open(os.path.join(own["purelib"], "dependencies.pth"), "w") as file:
        file.write(sysconfig.get_path("purelib"))
    env = os.environ | {"PYTHONPATH": "", "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "GIT_CONFIG_COUNT": "1"}
    env |= {"GIT_CONFIG_KEY_0": f"url.{checkout.as_uri()}.insteadOf", "GIT_CONFIG_VALUE_0": ADDRESS}

    (empty := tmp_path / "content").mkdir()
    set_up, *cells = shell.code(checkout / "colab" / all_notebooks()[0].name)
    cells = [set_up, set_up, *cells, "import companion; print(companion.__file__)"]  # a student may run it twice
    done = shell.run(cells, empty, python=os.path.join(own["scripts"], "python"), env=env, draw=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].startswith(str(empty))
