"""What has been released keeps working: every line of `contract.txt` must stay true. Add lines; never change one."""

from contract import pinned_lines, public_lines


def test_everything_public_is_pinned(folder):
    public, pinned = public_lines(), pinned_lines()
    assert not pinned - public, "these were released, and no longer hold"
    assert not public - pinned, "these are newly public: make them private, or pin them with python tests/contract.py"
