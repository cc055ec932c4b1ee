import pandas as pd

from splineviz.export.tables import to_csv


def test_text_that_looks_like_a_formula_stays_text_and_numbers_stay_numbers():
    table = pd.DataFrame({"=1+1": [-1.5, 2.0, 3.0, 4.0], "label": ["@a", "-b", "+c", "d"]})
    assert to_csv(table).decode().splitlines() == ["'=1+1,label", "-1.5,'@a", "2.0,'-b", "3.0,'+c", "4.0,d"]
