"""What a site file tells the twin."""

from adapters.site.settings import Site
from scheduler.model.block import Mode
from twin.setup import Setup


def setup_of(
    site: Site, mode: Mode | None = None, speed: float = 1.0, shadow: bool = False
) -> Setup:
    """A `mode` comes before the site's, and before any that an operator chose earlier."""
    planning = site.planning
    return Setup(
        site.to_block(),
        mode or planning.mode,
        forget_mode=mode is not None,
        objective=planning.objective,
        horizon=planning.horizon,
        lateness_weight=planning.lateness_weight,
        learn=planning.learn,
        open_tasks=site.limits.open_tasks,
        wait_limit_s=planning.wait_limit_s,
        shadow=shadow,
        speed=speed,
        stale_s={side: crane.stale_s for side, crane in site.cranes.items()},
        watchdog_s={side: crane.watchdog_s for side, crane in site.cranes.items()},
        housekeeping=site.yard.housekeeping,
    )
