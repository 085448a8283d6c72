"""A mapping overrules every guess, and leaves the user's own files as they are."""

import openpyxl
import pandas as pd
import pytest

from ucet_teach import Case, InputError, Market, load

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ODD = "Tag,Floor,Nameplate,Standing,Running,Bend\ncoal,20,150,100,12,0.01\ngas,10,100,50,30,0.02"
FIELDS = ["name", "p_min", "p_max", "cost_fixed", "cost_linear", "cost_quadratic"]
RENAMING = dict(zip(ODD.split("\n")[0].split(","), FIELDS, strict=True))
ROWS = "".join(f"units,{heading},{field}\n" for heading, field in RENAMING.items())


def test_a_table_with_no_known_heading_loads_without_a_warning(read):
    case = read(units="My fleet\n" + ODD.replace(",", ";"), mapping=ROWS)
    assert case == read() and not case.warnings
    assert "'Nameplate' as p_max" in case.read_as


def test_every_form_of_a_mapping_says_the_same(folder, read, tmp_path):
    (tmp_path / "m.csv").write_text(
        "Field;Heading\n" + "\n".join(map(";".join, map(reversed, RENAMING.items())))
    )
    frame = pd.DataFrame({"heading": list(RENAMING), "field": FIELDS, "unit": None})
    path = folder(units=ODD, mapping="units,Tag,ignore")  # which the argument replaces
    for mapping in (RENAMING, {"units": RENAMING}, frame, tmp_path / "m.csv"):
        assert load(path, mapping=mapping) == read()
        units = pd.read_csv(path / "units.csv", index_col="Tag")
        assert Case.from_frames(units, [100, 120, 140], mapping=mapping) == read()


@pytest.mark.parametrize(
    ("column", "mapping", "field", "expected"),
    [
        (["DR", 0, 1], "units,DR,ramp_down", "ramp_down", [0, 1]),
        (["RD", 40, 50], "units,RD,ignore", "ramp_down", [float("inf")] * 2),
        (["RD", 40, 50], "units,rd,hot_start_cost,k$", "hot_start_cost", [40_000, 50_000]),
        (["ramp_up (kW)", 40, 50], "units,ramp_up (kW),ramp_up,MW", "ramp_up", [40, 50]),
        (["Slew_MW_per_min", 1, 2], "units,Slew_MW_per_min,ramp", "ramp_down", [60, 120]),
        (["Rated", 90, 80], "units,Rated,p_max", "p_max", [90, 80]),
        (["Low", 0.5, 0.25], "units,Low,p_min,share", "p_min", [75, 25]),
        (["", 3, 4], "units,#7,min_up", "min_up", [3, 4]),
        (["Up", "NA", ""], "units,Up,min_up,,NA -> 5 | empty -> 6", "min_up", [5, 6]),
        (
            ["Kind", "base", "peak"],
            "units,Kind,must_run,,Base -> yes | * -> no",
            "must_run",
            [1, 0],
        ),
        (["Slew_kW_z1", 4e4, 5e4], "units,Slew_kW_z1,ramp", "ramp_up", [40, 50]),
        (["Slew [GW] - DE", 1, 2], "units,Slew [GW] - DE,ramp", "ramp_up", [1000, 2000]),
        (["c", 2, 3], "units,c,cost_quadratic,0.001 $/MW2h", "cost_quadratic", [0.002, 0.003]),
        (None, "units,,min_up,min,180", "min_up", [3, 3]),
        (None, ",,ramp,%,50", "ramp_up", [75, 50]),
        (None, "units,,p_min,,5", "p_min", [5, 5]),
    ],
)
def test_the_mapping_has_the_last_word(read, column, mapping, field, expected):
    assert list(read(column=column, mapping=mapping).column(field)) == expected


def test_a_dict_has_constants_lookups_and_settings(folder):
    mapping = {
        "units": {"min_up (h)": 2, "bus": "= north", "Fuel": ["skip = sun", "count = * -> 3"]},
        "demand": {"file": "mine.csv"},
        "allowance": 0,
        "buy_price (k$/t)": 0.03,
    }
    path = folder(rows="pv,0,9,0,0,0", column=["Fuel", "coal", "gas", "Sun"], mine="hour,load\n1,7")
    case = load(path, mapping=mapping)
    assert [(u.min_up, u.bus, u.fuel, u.count) for u in case.units] == [
        (2, "north", "coal", 3),
        (2, "north", "gas", 3),
    ]
    assert case.demand == (7,) and case.market == Market(0, 30)


def test_a_star_ignores_all_but_own_names(read):
    case = read(column=["RU", 40, 40], mapping="units,*,ignore")
    assert case == read() and not case.warnings


def test_regions_add_up_and_can_also_be_buses(read, refused):
    regions = "hour,1,2,Zone W\n1,50,30,20\n2,0.1,0.2,119.7\n3,40,50,50"
    mapping = "demand,,file,,regions.csv\n" + "".join(
        f"demand,{n},demand\n" for n in (1, 2, "Zone W")
    )
    case = read(demand=None, regions=regions, mapping=mapping)
    assert case == read() and not case.warnings
    case = read(demand=None, regions=regions, mapping=mapping + "loads,,file,,regions.csv")
    assert list(case.loads) == ["1", "2", "Zone W"]
    message = refused(demand=None, regions=regions.replace("50,30", "50,x"), mapping=mapping)
    assert message == "regions.csv, row 2, column '2': 'x' is not a number"


def test_capacity_factors_under_other_names(read):
    mapping = "availability,cf 7,gas\navailability,*,,pu\navailability,price,ignore"
    case = read(availability="hour,coal,cf 7,price\n1,1,0.5,9\n2,1,0,9\n3,0.8,1,9", mapping=mapping)
    assert [unit.availability for unit in case.units] == [(150, 150, 120), (50, 0, 100)]
    assert not case.warnings


def test_a_table_can_be_ignored(read, folder):
    assert read(loads="name,bus\ntown,b", mapping="loads,,ignore") == read()
    assert load(folder(loads="name,bus\ntown,b"), mapping={"loads": "ignore"}) == read()


def test_positions_never_turn_a_table_whose_units_are_called_a_and_b(read):
    mapping = "units,#1,name\nunits,#2,p_max\nunits,#3,cost_linear"
    case = read(units="Werk,Leistung,Kosten\nA,150,12\nB,100,30", mapping=mapping)
    assert case.unit_names == ["A", "B"]
    assert read(units="Data,A,B\np_max,150,100\ncost_linear,12,30") == case


def test_a_looked_up_column_gets_a_warning_only_for_a_misspelt_label(read):
    column = ["Kind", "base", "peak"]
    assert not read(column=column, mapping="units,Kind,min_up,,base -> 8 | * -> 1").warnings
    assert read(column=column, mapping="units,Kind,skip,,peak").warnings == ()
    (warning,) = read(column=column, mapping="units,Kind,min_up,,bsae -> 8 | * -> 1").warnings
    assert "no row has 'bsae'" in warning


def test_rows_can_be_numbered_by_a_constant(read):
    assert read(demand="Load\n100\n120\n140", mapping="demand,,hour,,1") == read()


def test_files_and_sheets_mix(folder, read, loaded):
    path, book = folder(units=None), openpyxl.Workbook()
    book.active["A1"] = "Read me"
    sheet = book.create_sheet("Plants ")
    for line in ODD.splitlines():
        sheet.append(line.split(","))
    book.save(path / "fleet.xlsx")
    before = (path / "fleet.xlsx").read_bytes()
    with pytest.raises(InputError, match="has 2 sheets; name one"):
        load(path, mapping={"units": RENAMING | {"file": "fleet.xlsx"}})
    assert (
        load(path, mapping={"units": RENAMING | {"file": "fleet.xlsx", "sheet": "Plants"}})
        == read()
    )

    rows = f"table,heading,field,unit,value\n{ROWS}units,,sheet,,Plants\ndemand,,file,,demand.csv"
    (path / "fleet.mapping.csv").write_text(rows)
    case = loaded(path / "fleet.xlsx")
    assert case == read() and not case.warnings and (path / "fleet.xlsx").read_bytes() == before


def test_a_table_in_the_style_of_pypsa(read):
    units = (
        "name,bus,p_nom,p_min_pu,p_max_pu,marginal_cost,carrier,committable,start_up_cost,"
        "min_up_time,ramp_limit_up,stand_by_cost,capital_cost,efficiency\n"
        "lig,DE,400,0.35,1,21.5,lignite,True,9000,6,0.25,300,120000,0.36\n"
        "ocgt,DE,80,0,1,74,gas,False,0,0,,0,43000,0.39\n"
    )
    mapping = "units,ramp_limit_up,ramp_up,pu\nunits,stand_by_cost,cost_fixed"
    case = read(units=units, demand="snapshot,load\n2013-01-01 00:00:00,200", mapping=mapping)
    fields = ("p_min", "p_max", "cost_linear", "cost_fixed", "hot_start_cost", "min_up", "ramp_up")
    assert [[getattr(unit, field) for field in fields] for unit in case.units] == [
        [140, 400, 21.5, 300, 9000, 6, 100],
        [0, 80, 74, 0, 0, 0, float("inf")],
    ]


@pytest.mark.parametrize(
    ("mapping", "expected"),
    [
        ("unit,X,p_max", "row 2: there is no table 'unit'"),
        ("units,X,p_mx", "did you mean 'p_max'"),
        ("units,p_max,X", "the heading comes first"),
        ("units,Y,min_up", "in units.csv there is no column 'Y'"),
        ("units,X,min_up,MW", "min_up is in hours"),
        ("units,X,min_up,fortnights", "not a unit that can be converted"),
        ("units,X,min_up,,4", "a constant has no heading"),
        ("units,X,,h", "the field is empty"),
        (
            "units,X,min_up\nunits,,min_up,,3",
            "row 3: min_up is already given, in mapping.csv, row 2",
        ),
        ("units,X,min_up\nunits,X,ignore", "both read and ignored"),
        ("units,,min_up,,1,5", "is a comma in a number"),
        ("units,,min_up,,-1", "min_up (the mapping's value): -1 is negative"),
        ("units,,min_up,4", "a constant needs a value; '4' is in the column of units"),
        ("units,,ignore", "an optional table"),
        ("units,*,min_up", "* takes ignore"),
        ("units,X,skip", "skip takes"),
        ("units,X,skip,,3 | 4", "skips every row"),
        ("units,,file,,nowhere.csv", "nowhere.csv: there is no such file"),
        ("units,,file,fleet.csv", "in the fifth column"),
        ("units,,sheet,,one", "but no file"),
        ("units,,steps,,average", "for a table of hours"),
        ("demand,,steps,,sum", "its one value is average"),
        ("storage,X,capacity", "the case has no table of storage"),
        ("market,,buy_price,,30", "column allowance: this required column is missing"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_row(refused, mapping, expected):
    assert expected in refused(column=["X", 3, 4], mapping=mapping)


def test_a_doubtful_heading_or_unit_is_not_taken_on_trust(refused):
    message = refused(column=["Size (MVA)", 3, 4], mapping="units,Size (MVA),p_max")
    assert "apparent power" in message and "give the column's unit" in message
    message = refused(demand="hour,x,x\n1,2,3", mapping="demand,x,demand")
    assert "give its position, #2 or #3" in message


@pytest.mark.parametrize("mapping", [3, ["a"], {"a": None}, {"units": {"a": {"b": 1}}}, "no.csv"])
def test_what_is_no_mapping_is_refused(folder, mapping):
    with pytest.raises(InputError, match="mapping|no such file"):
        load(folder(), mapping=mapping)


def test_a_misspelt_header_is_refused_but_another_file_of_that_name_is_only_ignored(folder, read):
    path = folder()
    (path / "mapping.csv").write_text("table,heading,field,units\nunits,p_max,p_max,kW")
    with pytest.raises(InputError, match="its header must be"):
        load(path)
    (path / "mapping.csv").write_text('table,heading,field,unit\nunits,"p_max,p_max,kW')
    with pytest.raises(InputError, match="a quotation mark is never closed"):
        load(path)
    (path / "mapping.csv").write_text("heading,field,unit,remark\np_min,p_min,kW,ask Friday")
    assert load(path).units[0].p_min == 0.02 and "'remark'" in load(path).warnings[0]
    (path / "mapping.csv").write_text("plant,region\ncoal,north")
    assert load(path) == read() and "ignoring the file 'mapping.csv'" in load(path).warnings[0]


def test_built_in_cases_take_no_mapping():
    with pytest.raises(InputError, match="a folder or a workbook of your own"):
        load("three-plants", mapping={"min_up": 3})


def test_an_export_is_never_put_under_a_mapping(folder):
    path = folder(mapping="units,p_max,p_max,kW")
    before = {file: file.read_bytes() for file in path.iterdir()}
    with pytest.raises(InputError, match="would change how the export is read"):
        load("three-plants").export(path, overwrite=True)
    assert {file: file.read_bytes() for file in path.iterdir()} == before
