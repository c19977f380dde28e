"""Saving loses no file."""

import errno
import sys
from pathlib import Path
from typing import Any

import pytest
import var_core as vc

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and limits")


def test_a_file_that_was_read_is_not_saved_over(prices: Any, tmp_path: Path) -> None:
    data, book, link = tmp_path / "q.csv", tmp_path / "book.csv", tmp_path / "link.csv"
    prices["USD"].to_csv(data)
    book.write_text("asset,quantity\nUSD,100\n")
    link.symlink_to(data)
    before = data.read_bytes(), book.read_bytes()
    cases: list[tuple[Any, Path]] = [
        (vc.fit(data, "hs"), data),
        (vc.fit(vc.check(vc.read(data)), "hs"), link),
        (vc.compare(str(link), "hs"), data),
        (vc.compare(data, "hs", holdings=book), book),
    ]
    for work, path in cases:
        with pytest.raises(vc.SaveError, match="would overwrite"):
            work.save(path)
    assert (data.read_bytes(), book.read_bytes()) == before


def test_a_full_disk_leaves_the_old_file(returns: Any, tmp_path: Path) -> None:
    resource = pytest.importorskip("resource")
    path = tmp_path / "work.json"
    path.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    works: list[Any] = [vc.fit(returns, "hs"), vc.compare(returns, "hs")]
    for work in works:
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            with pytest.raises(OSError) as failure:
                work.save(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (failure.value.errno, failure.value.filename) == (errno.EFBIG, str(path))
        assert path.read_text() == "old"
        assert list(tmp_path.iterdir()) == [path]


def test_links_are_followed_and_modes_kept(returns: Any, tmp_path: Path) -> None:
    path, link = tmp_path / "fit.json", tmp_path / "link.json"
    link.symlink_to(path)
    fit = vc.fit(returns, "hs")
    fit.save(link)
    path.chmod(0o600)
    vc.load(link).update(-1.0).save(link)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o600
    assert vc.load(path).risk() == fit.update(-1.0).risk()
    with pytest.raises(FileNotFoundError):
        fit.save(tmp_path / "no" / "folder.json")
