"""What the demo shows, in virtual time."""

from adapters.simulation.loop import Simulation
from adapters.simulation.traffic.showcase import RUSH, Showcase
from adapters.site.setup import setup_of
from armg.demo_inputs import demo_site, work
from scheduler.rules import area_breach
from tests.support import ROOT


def test_the_twin_chooses_stacks_and_tidies_in_a_lull():
    site = demo_site(None, None, None)
    block, (yard, _) = site.to_block(), work(site, None, None, seed=0)
    assert any(box.facts.reefer for box in yard)
    run = Simulation(setup_of(site), yard, Showcase(block, seed=0, tasks=RUSH + 1), effort=0.05)
    summary = run.run()
    assert (summary.done, summary.problems) == (RUSH + 1, ())
    accepted = [event.body for event in run.journal.events if event.type == "task_accepted"]
    arrivals = [task for task in accepted if block.is_lane(task["origin"])]
    assert arrivals and not any(task["destination"] for task in arrivals)
    assert not any(area_breach(block, box) for box in run.twin.ledger.yard)
    *rush, after_the_lull = (e.time_s for e in run.journal.events if e.type == "task_done")
    drops = (event for event in run.journal.events if event.type == "dropped")
    tidied = [drop.time_s for drop in drops if drop.body["housekeeping"]]
    assert any(rush[-1] < time_s < after_the_lull for time_s in tidied)
    assert not any(event.type == "alarm_raised" for event in run.journal.events)


def test_a_user_s_own_files_get_no_area_and_no_housekeeping_unasked():
    tasks = ROOT / "examples" / "tasks.csv"
    for site in (
        demo_site(None, tasks, None),
        demo_site(tasks.with_name("real-drives.toml"), None, None),
    ):
        assert not (site.areas or site.yard.housekeeping)
