"""The workers that `jobs` and `scheduler` ask for."""

import logging

from ...arguments import check_range
from ...kernels import available_cores
from .base import Workers
from .cluster import Cluster
from .packing import Packer
from .processes import Processes

_MOST_JOBS = 1024

log = logging.getLogger(__name__)


def open_workers(jobs: int | None, scheduler: str | None, packer: Packer) -> Workers:
    check_range("jobs", jobs or 1, 1, _MOST_JOBS)
    if scheduler is not None:
        if jobs:
            log.warning("jobs has no effect, since the scheduler's workers run the batches.")
        return Cluster(scheduler, packer)
    count = jobs or available_cores()
    return Workers() if count == 1 else Processes(count, packer, lazy=not jobs)
