"""Small case folders, written from text, for the tests of the readers."""

import warnings

import pytest

from ucet_teach import InputError, load

PLAIN = {
    "units": "name,p_min,p_max,cost_fixed,cost_linear,cost_quadratic\n"
    "coal,20,150,100,12,0.01\n"
    "gas,10,100,50,30,0.02\n",
    "demand": "hour,demand\n1,100\n2,120\n3,140\n",
}


@pytest.fixture
def loaded():
    """`load`, with a check that the warnings raised are those that the case keeps."""

    def loaded(path, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            case = load(path, **options)
        assert tuple(str(warning.message) for warning in caught) == case.warnings
        return case

    return loaded


@pytest.fixture
def folder(tmp_path_factory):
    """Writes a plain case with some files replaced, or with `rows` or a `column` added to units.
    A `mapping` needs no header, and a file that is None is left out."""

    def folder(rows="", column=None, **files):
        folder, files = tmp_path_factory.mktemp("case"), PLAIN | files
        if "mapping" in files:
            files["mapping"] = "table,heading,field,unit,value\n" + files["mapping"]
        lines = ((files["units"] or "") + rows).splitlines()
        if column:
            lines = [f"{line},{cell}" for line, cell in zip(lines, column, strict=True)]
        for kind, text in (files | {"units": "\n".join(lines) or None}).items():
            if text is not None:
                (folder / f"{kind}.csv").write_text(text, encoding="utf-8")
        return folder

    return folder


@pytest.fixture
def read(folder, loaded):
    return lambda **files: loaded(folder(**files))


@pytest.fixture
def refused(read):
    def refused(**files):
        with pytest.raises(InputError) as caught:
            read(**files)
        return str(caught.value)

    return refused
