"""The kernel cache survives processes that fill it at once, as the tasks of a Slurm array do."""

import itertools

import pytest

from bigfft.kernels import compiler, lines


@pytest.mark.parametrize(("last_index", "last_code"), list(itertools.product([0, 1], repeat=2)))
def test_no_order_of_two_first_uses_leads_a_signature_to_the_others_code(tmp_path, last_index, last_code):
    """Both read the empty index, and then their writes land in any order."""
    kind = type(lines.run_lines._cache._cache_file)
    writes = [{}, {}]
    for signature, own in zip(("single", "double"), writes, strict=True):
        files = kind(str(tmp_path), "kernel", "stamp")
        files._save_index = lambda *arguments, own=own: own.update(index=arguments)
        files._save_data = lambda *arguments, own=own: own.update(code=arguments)
        files.save((signature, compiler.VECTOR_BYTES), f"code for {signature}")
    files = kind(str(tmp_path), "kernel", "stamp")
    for number in (1 - last_index, last_index):
        files._save_index(*writes[number]["index"])
    for number in (1 - last_code, last_code):
        files._save_data(*writes[number]["code"])

    found = {signature: files.load((signature, compiler.VECTOR_BYTES)) for signature in ("single", "double")}
    assert any(found.values()) and all(code in (None, f"code for {signature}") for signature, code in found.items())
