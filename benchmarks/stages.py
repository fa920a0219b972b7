"""`microsim run` with a CPU clock on each stage: python -m benchmarks.stages [options of run]

The last line printed is the seconds of each stage, as JSON.
"""

import json
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from microsim.cli import app
from microsim.epdr.simulator import Simulator
from microsim.population.synthetic import Generator
from microsim.study import tables
from microsim.study.engine import Engine


def main() -> None:
    seconds: Counter[str] = Counter()
    lock = threading.Lock()

    def clock(owner: Any, name: str, read: Callable[[], float] = time.thread_time) -> None:
        function = getattr(owner, name)

        def timed(*arguments: Any, **options: Any) -> Any:
            start = read()
            result = function(*arguments, **options)
            with lock:
                seconds[name] += read() - start
            return result

        setattr(owner, name, timed)

    for owner, name in ((Generator, "segment"), (Simulator, "evaluate"), (Engine, "harvest")):
        clock(owner, name)
    clock(tables, "regressions")
    app(["run", *sys.argv[1:]], standalone_mode=False)
    stages = {
        "people": seconds["segment"],
        "pensions and EPDR": seconds["evaluate"],
        "sums and rows": seconds["harvest"] - seconds["segment"] - seconds["evaluate"],
        "regressions": seconds["regressions"],
    }
    print(json.dumps(stages | {"storage and the rest": time.process_time() - sum(stages.values())}))


if __name__ == "__main__":
    main()
