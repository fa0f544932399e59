"""From a change on the page to its result on the screen, for the full-size case, in headless Chromium.

The clock starts at the slider's move or the click on Apply, and stops at the first frame after the page has drawn the
answer. Every change is new, so none comes from a cache. The peer is a change of load and a clear, from Python.
"""

import statistics

import pandas as pd

import pra
from benchmarks.measure import medians
from tests.support.markets import CASES
from tests.web.serving import SCREEN, find_browser, launched, served, settle

ROUNDS = 7
VIEWS = ("Map", "Prices", "Supply and demand", "Bills", "My party")
TIME_A_CHANGE = """async ([selector, value]) => {
  const field = document.querySelector(selector);
  const start = performance.now();
  field.value = value;
  if (field.type === "range") for (const name of ["input", "change"]) field.dispatchEvent(new Event(name));
  else field.form.requestSubmit();
  await new Promise((drawn) => {
    const watcher = new MutationObserver(() => document.body.ariaBusy === "false" && drawn());
    watcher.observe(document.body, { attributes: true });
  });
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  if (document.querySelector(".problems")) throw new Error(document.querySelector(".problems").textContent);
  return (performance.now() - start) / 1000;
}"""


def main():
    if not find_browser():
        raise SystemExit("This needs Chromium or Chrome on the PATH.")
    case = pra.read_case(CASES / "full_size")
    load = pd.DataFrame([{"scenario": "a", "table": "load", "column": "", "operation": "scale", "value": 1.02}])
    print("| Change | Median | Slowest | From Python | Ratio |\n| --- | ---: | ---: | ---: | ---: |")
    percents, units = (step / 10 for step in range(1, 100)), iter(case.offers["resource"].unique())
    with served(CASES / "full_size") as link, launched() as browser:
        page = browser.new_page(viewport=SCREEN)
        page.goto(link)
        settle(page)
        page.select_option("#party", "Alder Electric")

        def time(label, view, kind, selector, values):
            for tabs, name in (("#views", view), ("#kinds", kind)):
                page.locator(tabs).get_by_role("tab", name=name).click()
                settle(page)
            taken = []
            peer = medians(
                ROUNDS,
                warm_up=False,
                page=lambda: taken.append(page.evaluate(TIME_A_CHANGE, [selector, next(values)])),
                python=lambda: pra.clear(case.what_if(load)),
            )["python"]
            median = statistics.median(taken)
            seconds = " | ".join(f"{figure:.2f} s" for figure in (median, max(taken), peer))
            print(f"| {label}, on {view} | {seconds} | {median / peer:.1f} |")

        for view in VIEWS:
            time("Load slider", view, "Load", "[type=range]", percents)
        time("One more unit retired", "Map", "Retire", "[name=unit]", units)


if __name__ == "__main__":
    main()
