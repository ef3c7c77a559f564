"""Signing, with keys that each test makes and throws away."""

import shutil
import subprocess
import zipfile

import pytest

from tests.pipeline.project import call, contents, edit


@pytest.fixture
def keys(tmp_path, monkeypatch):
    """A folder with the keys `preparer` and `checker`, and for each an allowed-signers file that lists only it."""
    if not shutil.which("ssh-keygen"):
        pytest.skip("needs ssh-keygen")
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    (folder := tmp_path / "keys").mkdir()
    for name in ("preparer", "checker"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", folder / name], check=True)
        (folder / f"{name}.allowed").write_text(f"{name} {(folder / f'{name}.pub').read_text()}")
    return folder


def verify(capsys, folder, keys, name="preparer"):
    return call(capsys, "verify", folder, "--signers", keys / f"{name}.allowed")


def test_ssh_keygen_accepts_the_signature_and_the_key_goes_nowhere(history, keys, tmp_path, capsys):
    assert "this edition is not signed" in verify(capsys, history.folder, keys)[1]
    status, printed = call(capsys, "sign", history.folder, "--key", keys / "preparer")
    assert status == 0, printed
    for folder in (history.folder, history.edition(3)):
        words = ["-f", keys / "preparer.allowed", "-I", "preparer", "-n", "searoom", "-s", folder / "manifest.json.sig"]
        subprocess.run(
            ["ssh-keygen", "-Y", "verify", *words], input=(folder / "manifest.json").read_bytes(), check=True
        )
    assert call(capsys, "bundle", history.folder, "-o", tmp_path / "s.zip")[0] == 0
    zipfile.ZipFile(tmp_path / "s.zip").extractall(tmp_path / "auditor")
    status, verified = verify(capsys, tmp_path / "auditor" / "results" / "s", keys)
    assert (status, "signed by preparer" in verified) == (0, True)
    secret = (keys / "preparer").read_bytes().splitlines()[3]
    written = [printed.encode(), *contents(history.root).values(), *contents(tmp_path / "auditor").values()]
    assert not any(secret in content for content in written)


def test_signatures_stay_with_their_edition(history, keys, capsys):
    for name in ("preparer", "checker", "preparer"):
        assert call(capsys, "sign", history.folder, "--key", keys / name)[0] == 0
    (history.folder / "summary.json").unlink()
    history.build()
    assert verify(capsys, history.folder, keys)[0] == 0
    edit(history.root / "piers.csv", ",1.4", ",2.4")
    history.build(report=False)
    assert (call(capsys, "verify", history.folder)[0], verify(capsys, history.folder, keys)[0]) == (0, 1)
    assert [verify(capsys, history.edition(3), keys, name)[0] for name in ("preparer", "checker")] == [0, 0]
    assert len(list(history.folder.rglob("*.sig"))) == 2


def test_another_key_namespace_or_manifest_is_refused(history, keys, capsys):
    assert call(capsys, "sign", history.edition(2), "--key", keys / "preparer")[0] == 0
    status, printed = verify(capsys, history.edition(2), keys, "checker")
    assert (status, "signed by nobody whom checker.allowed allows" in printed) == (1, True)
    edit(keys / "preparer.allowed", "preparer ", 'preparer namespaces="git" ')
    assert verify(capsys, history.edition(2), keys)[0] == 1
    shutil.copy(history.edition(2) / "manifest.json.sig", history.edition(1))
    status, printed = call(capsys, "verify", history.folder)
    assert (status, "editions/0001/manifest.json.sig is not a signature" in printed) == (1, True)


def test_nothing_is_signed_with_a_bad_key_without_ssh_keygen_or_after_a_mismatch(history, keys, capsys, monkeypatch):
    for key in (keys / "absent", history.study):
        assert call(capsys, "sign", history.folder, "--key", key)[0] == 2
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(keys))
        assert "install openssh-client" in call(capsys, "sign", history.folder, "--key", keys / "preparer")[1]
    edit(history.root / "piers.csv", ",1.4", ",2.4")
    assert call(capsys, "sign", history.folder, "--key", keys / "preparer")[0] == 1
    assert not list(history.folder.rglob("*.sig"))
