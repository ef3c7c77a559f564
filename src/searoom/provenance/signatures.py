"""OpenSSH signatures of a manifest. ssh-keygen does the work, so searoom never opens a key or sees a passphrase."""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from searoom.errors import InputError, RunError
from searoom.provenance.files import write_whole
from searoom.provenance.manifest import MANIFEST_FILE

NAMESPACE = "searoom"


@dataclass(frozen=True)
class Signature:
    path: Path
    # The key's fingerprint; None if this is no signature of the manifest beside it.
    key: str | None
    # Who the allowed-signers file says that the key belongs to.
    signer: str | None = None


def can_check() -> bool:
    return shutil.which("ssh-keygen") is not None


def _keygen(action: str, *arguments: str | Path, message: bytes | None = None) -> tuple[bool, str]:
    """Whether it succeeded; and what it printed, or else why it failed."""
    if not can_check():
        raise RunError("signatures need ssh-keygen, of OpenSSH 8.2 or later. On Debian, install openssh-client")
    done = subprocess.run(["ssh-keygen", "-Y", action, *arguments], input=message, capture_output=True, check=False)
    return not done.returncode, (done.stderr if done.returncode else done.stdout).decode(errors="replace").strip()


def signature_files(folder: Path) -> list[Path]:
    """The first signer's is manifest.json.sig, the next one's manifest.json.2.sig, and so on."""
    return sorted(folder.glob(f"{MANIFEST_FILE}*.sig"), key=lambda path: (len(path.name), path.name))


def _key_of(signature: Path, manifest: bytes) -> str | None:
    good, printed = _keygen("check-novalidate", "-n", NAMESPACE, "-s", signature.absolute(), message=manifest)
    return printed.rpartition(" ")[2] if good else None


def _signer_of(signature: Path, manifest: bytes, signers: Path) -> str | None:
    files = ("-f", signers.absolute(), "-s", signature.absolute())
    found, names = _keygen("find-principals", *files)
    # Finding a key proves nothing: its line may allow other namespaces only.
    for name in re.split(r"[\n,]", names) if found else ():
        if _keygen("verify", *files, "-I", name, "-n", NAMESPACE, message=manifest)[0]:
            return name
    return None


def read_signatures(folder: Path, signers: Path | None = None) -> list[Signature]:
    signatures = []
    for path in signature_files(folder):
        manifest = (folder / MANIFEST_FILE).read_bytes()
        key = _key_of(path, manifest)
        signatures.append(Signature(path, key, _signer_of(path, manifest, signers) if key and signers else None))
    return signatures


def sign_manifests(folders: list[Path], key_file: Path) -> list[Signature]:
    """One call signs them all, so a passphrase is asked for once. No other key's signature is replaced."""
    if not key_file.is_file():
        raise InputError("no such key file", file=key_file)
    manifests = {folder: (folder / MANIFEST_FILE).read_bytes() for folder in folders}
    with tempfile.TemporaryDirectory(prefix="searoom-sign-") as scratch:
        copies = {content: Path(scratch, str(index)) for index, content in enumerate(manifests.values())}
        for content, copy in copies.items():
            copy.write_bytes(content)
        done, why = _keygen("sign", "-f", key_file.absolute(), "-n", NAMESPACE, *copies.values())
        if not done:
            raise InputError(
                f"ssh-keygen could not sign with this key: {' '.join(why.splitlines()[-3:])}", file=key_file
            )
        return [_add(folder, copies[content].with_suffix(".sig"), content) for folder, content in manifests.items()]


def _add(folder: Path, signature: Path, manifest: bytes) -> Signature:
    key = _key_of(signature, manifest)
    places = (folder / f"{MANIFEST_FILE}{f'.{number}' if number > 1 else ''}.sig" for number in count(1))
    path = next(path for path in places if not path.exists() or _key_of(path, manifest) == key)
    write_whole(path, signature.read_bytes())
    return Signature(path, key)
