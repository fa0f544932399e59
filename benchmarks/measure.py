"""Timing and memory, measured the same way in every benchmark."""

import statistics
import subprocess
import sys
import time


def processor_time():
    """Of this process, and of the programs that it has run, such as CBC. Linux and macOS only."""
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def medians(rounds, warm_up=True, clock=time.perf_counter, **jobs):
    """Each job's median seconds. The jobs take turns, so that a busy machine slows them alike."""
    times = {name: [] for name in jobs}
    for _ in range(rounds + warm_up):
        for name, job in jobs.items():
            start = clock()
            job()
            times[name].append(clock() - start)
    return {name: statistics.median(taken[warm_up:]) for name, taken in times.items()}


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def peak_mb(code):
    """The peak resident memory of a new process that runs some code. Linux only."""
    report = "print([line for line in open('/proc/self/status') if 'VmHWM' in line][0].split()[1])"
    return int(python("-c", f"{code}\n{report}").split()[-1]) / 1024
