"""What the bridge adds to a comparison, with one cause that differs and with all five."""

import pra
from benchmarks.ranges import POSTING, growth, seconds
from pra.oversight import compare
from pra.oversight.bridge.effects import Bridge


def without_a_bridge(a, b):
    bridge = compare.bridge
    compare.bridge = lambda *_: Bridge()
    try:
        return compare.compare_cases(a, b, "highs")
    finally:
        compare.bridge = bridge


def measure(label, a, b):
    plain = seconds(lambda: without_a_bridge(a._inputs, b._inputs))
    bridged = seconds(lambda: compare.compare_cases(a._inputs, b._inputs, "highs"))
    print(f"{label}: {plain:.2f} s without the bridge, and {bridged / plain:.2f} times that with it")


def main():
    year = pra.build(POSTING)
    measure("One cause", year, year.what_if(growth()))
    measure("Five causes", pra.build(POSTING.with_name("made_up_year_before")), year)


if __name__ == "__main__":
    main()
