"""From a folder of CSV files to a table of what other nozzles would save. No database is needed.

python examples/savings.py examples/plant
"""

import sys
from pathlib import Path

import pandas as pd

from pmf_core import plan_plant

tables = {path.stem: pd.read_csv(path) for path in Path(sys.argv[1]).glob("*.csv")}
plans = plan_plant(tables, program_effort=0).plans

plans["saved_a_week"] = plans.volume * (plans.subtours - plans.best_subtours)
savings = plans[plans.saved_a_week > 0].sort_values("saved_a_week", ascending=False)
columns = ["module_id", "setup_id", "side", "subtours", "best_subtours", "saved_a_week"]
print(savings[columns].to_string(index=False))
