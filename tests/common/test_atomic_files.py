import os
import stat

import pytest

from mixproj_core import projection_test
from mixproj_core._common.atomic_files import replacing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX permissions")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def target(tmp_path):
    usual = os.umask(0o022)
    yield tmp_path / "result.json"
    os.umask(usual)


@pytest.mark.parametrize("wanted", [0o600, 0o640, 0o664, 0o400], ids=oct)
def test_a_replaced_file_keeps_its_permissions(target, wanted, groups):
    target.write_text("old")
    target.chmod(wanted)
    os.utime(target, (0, 0))
    with replacing(target) as scratch:
        scratch.write_text("private")
        assert mode(scratch) & 0o077 == 0
        projection_test(*groups).save(scratch)  # which replaces in turn, as under `--save`
        assert mode(scratch) & 0o077 == 0
    assert mode(target) == wanted
    assert target.stat().st_mtime > 0
    assert "pvalue" in target.read_text()
    assert list(target.parent.iterdir()) == [target]


def test_a_new_file_follows_the_umask(target):
    with replacing(target) as scratch:
        scratch.write_text("new")
    assert mode(target) == 0o644


@pytest.mark.parametrize("allowed", [True, False])
def test_a_groups_rights_never_pass_to_another_group(target, allowed, monkeypatch):
    target.touch()
    target.chmod(0o640)
    others = {1} if os.geteuid() == 0 else set(os.getgroups()) - {target.stat().st_gid}
    if not others:
        pytest.skip("the user has only one group")
    os.chown(target, -1, min(others))

    def refuse(*_):
        raise PermissionError

    if not allowed:
        monkeypatch.setattr(os, "chown", refuse)
    with replacing(target) as scratch:
        scratch.write_text("new")
    assert (target.stat().st_gid in others, mode(target)) == (allowed, 0o640 if allowed else 0o600)
