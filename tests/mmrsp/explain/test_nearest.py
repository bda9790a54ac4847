from pathlib import Path


def test_exit_codes_3_and_4(cli):
    Path("demand.csv").write_text("buyer,item,demand,unit_value\nA,x,4,1\nB,x,4,1\nC,x,4,1\n")
    done = cli("solve demand.csv --max-day-load 11 --json --out plan.csv")
    assert (done.code, done.json["status"], done.json["plan"]) == (3, "infeasible", [])
    assert "--max-day-load" in done.err and not Path("plan.csv").exists()
    done = cli("solve demand.csv --cycles 2 --max-day-load 15 --method ga --time-limit 0.2")
    assert done.code == 4
    assert "nearest plan breaks --max-day-load 15" in done.err and "by up to 1 " in done.err
