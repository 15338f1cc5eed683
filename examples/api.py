"""Compare the modes on a task file, then try the best one with faults."""

from pathlib import Path

import armg

site = armg.load_site()  # or armg.load_site("site.toml")
tasks = armg.load_tasks(Path(__file__).with_name("tasks.csv"), site)

plans = [armg.plan(tasks, site, mode=mode, seconds=0.3) for mode in armg.Mode]
for plan in plans:
    assert armg.check(tasks, plan, site) == []
    print(f"{plan.mode:6} {plan.makespan_s:5.0f} s; none can be under {plan.lower_bound_s:.0f} s")

best = min(plans, key=lambda plan: plan.makespan_s)
run = armg.simulate(tasks, site, mode=best.mode, faults=True, seed=1)
print(f"With {run.faults} faults: {run.makespan_s:.0f} s, least gap {run.min_gap_m} m")
