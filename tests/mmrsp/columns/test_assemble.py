from pathlib import Path


def test_a_buyer_column_must_agree_across_rows(cli):
    Path("demand.csv").write_text("buyer,item,demand,unit_value,weekdays\nA,x,1,1,mon\nA,y,1,1,tue\n")
    done = cli("solve demand.csv")
    assert done.code == 2
    assert "row 3" in done.err and "row 2" in done.err
