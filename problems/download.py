"""Get a suite's data files, check them, and keep them in the user's cache."""

import importlib.util
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from swarmsweep.errors import InputError, RunError
from swarmsweep.problems.data import Data


def download(data: Data) -> None:
    import pooch

    pooch.get_logger().setLevel("ERROR")
    address, downloader = data.address, pooch.HTTPDownloader(timeout=60)
    fix = f"Download {data.archive} from the repository by hand, and give it with --from."
    with tempfile.TemporaryDirectory() as scratch:
        try:
            archive = pooch.retrieve(
                address, f"sha256:{data.archive_hash}", path=scratch, downloader=downloader
            )
        except OSError as error:  # which the errors of `requests` are
            raise RunError(f"Cannot download {address}: {type(error).__name__}. {fix}") from None
        except ValueError:
            raise RunError(f"{address} is not the archive that was expected. {fix}") from None
        copy_from(data, Path(archive))


def copy_from_package(data: Data) -> bool:
    """Keep those of an installed package's copies that are right. False if it has none."""
    package, _, inside = data.in_package.partition("/")
    spec = importlib.util.find_spec(package) if package else None  # which does not import it
    if not (spec and spec.origin and (folder := Path(spec.origin).parent / inside).is_dir()):
        return False
    contents, _ = _genuine(data, folder)
    _keep(data, contents)
    return bool(contents)


def copy_from(data: Data, source: Path) -> None:
    """A folder, at any depth, or a zip archive. Nothing is kept unless all the files are right."""
    fix = f"Give {data.archive}, or a folder that holds its files."
    try:
        contents = _checked(data, source)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. {fix}") from None
    except (zipfile.BadZipFile, zlib.error, RuntimeError):
        raise InputError(f"{source} is no zip archive, or is damaged. {fix}") from None
    _keep(data, contents)


def _keep(data: Data, contents: dict[str, bytes]) -> None:
    try:
        data.folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            draft = data.folder / f".{name}.{os.getpid()}"
            draft.write_bytes(content)
            draft.replace(data.folder / name)
    except OSError as error:
        fix = "Set SWARMSWEEP_DATA to another folder."
        raise RunError(f"Cannot write to {data.folder}: {error.strerror}. {fix}") from None


def _namesakes(data: Data, source: Path) -> Iterator[tuple[str, bytes]]:
    """The files that have one of the wanted names, in any letter case."""
    names = {name.casefold(): name for name in data.hashes}
    if source.is_dir():
        for path in source.rglob("*"):
            name = names.get(path.name.casefold())
            if name and path.is_file() and path.stat().st_size < data.most_bytes:
                yield name, path.read_bytes()
        return
    with zipfile.ZipFile(source) as archive:
        for member in archive.infolist():
            name = names.get(PurePosixPath(member.filename.replace("\\", "/")).name.casefold())
            if name and member.file_size < data.most_bytes:
                yield name, archive.read(member)


def _genuine(data: Data, source: Path) -> tuple[dict[str, bytes], set[str]]:
    """The right files, and the names of all that were seen.

    Git and some editors change the ends of lines, so both kinds are tried.
    """
    contents, seen = {}, set()
    for name, content in _namesakes(data, source):
        plain = content.replace(b"\r\n", b"\n")
        for form in (content, plain, plain.replace(b"\n", b"\r\n")):
            if data.is_genuine(name, form):
                contents[name] = form
        seen.add(name)
    return contents, seen


def _checked(data: Data, source: Path) -> dict[str, bytes]:
    contents, seen = _genuine(data, source)
    for name in data.hashes:
        if name not in contents:
            fault = "has other contents in" if name in seen else "lacks"
            raise InputError(
                f"{source} {fault} {name}. It must hold the {len(data.hashes)} data files of the "
                f"organisers' {data.archive}, unchanged."
            )
    return contents
