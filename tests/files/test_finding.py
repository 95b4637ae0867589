"""Which files a folder or a glob stands for."""

import os
from pathlib import Path

import pytest
from platforms import not_under_wine

from tamis.files._finding import FileFinder

FILES = ['logs/may/a.json', 'logs/may/.b.json', 'logs/.old/c.json', 'logs/[x]/d.json', 'archive/april/e.json']


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, FILES):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()


def stems(name):
    return ''.join(sorted(Path(path).stem for path in FileFinder().find(name)))


@pytest.mark.parametrize(
    ('name', 'found'),
    [
        ('logs', 'ad'),
        ('logs/*/*.json', 'ad'),
        ('**/*.json', 'ade'),
        ('logs/**', 'ad'),
        ('**/may/**/?.json', 'a'),
        ('logs/.*/*.json', 'c'),
        ('logs/.old', 'c'),
        ('logs/may/.*', '.b'),
        ('logs/[x]/*.json', 'd'),
        ('logs/[m]ay/*.json', 'a'),
        ('logs/may/*/', ''),
        ('nowhere/**/*', ''),
        ('logs/may/a.json/*', ''),
    ],
)
def test_the_shells_rule(name, found):
    assert stems(name) == stems(os.path.join(os.getcwd(), name)) == found


@not_under_wine('symbolic links')
def test_links_are_followed_and_each_folder_is_searched_once():
    try:
        for link, target in ('april', 'archive/april'), ('latest', 'logs/may'), ('may/up', 'logs'):
            Path('logs', link).symlink_to(Path(target).absolute(), target_is_directory=True)
    except OSError:
        pytest.skip('this user may not make links')
    assert stems('logs') == stems('logs/**/*.json') == 'ade'
    assert stems('logs/a*/*.json') == 'e'
    assert os.path.join('logs', 'may', 'a.json') in FileFinder().find('logs')


def test_a_folder_that_cannot_be_listed_is_reported(monkeypatch):
    def scandir(folder):
        raise PermissionError(13, 'Permission denied', folder)

    monkeypatch.setattr(os, 'scandir', scandir)
    finder = FileFinder()
    assert (finder.find('logs/*'), [error.filename for error in finder.errors]) == ([], ['logs'])
